require("slpc").attach()
