-- Connects buffers to `slpc lsp`, with calls that Neovim has had since 0.7.
local slpc = {}

local client_id

local function program()
  return vim.g.slpc_path or "slpc"
end

local function solve(command)
  vim.cmd("wall")
  local words = { program(), "solve", vim.fn.expand("%:p") }
  if vim.g.slpc_data and vim.bo.filetype == "slpm" then
    vim.list_extend(words, { "--data", vim.fn.expand("%:p:h") .. "/" .. vim.g.slpc_data })
  end
  vim.cmd("botright new")
  vim.fn.termopen(vim.list_extend(words, command.fargs))
end

local function format()
  (vim.lsp.buf.format or vim.lsp.buf.formatting_sync)()
end

function slpc.attach()
  if vim.fn.executable(program()) == 0 then
    vim.notify("Cannot run " .. program() .. ". Install slpc, or name it in g:slpc_path.", vim.log.levels.WARN)
    return
  end
  local config = {
    name = "slpc",
    cmd = { program(), "lsp" },
    root_dir = vim.fn.getcwd(),
    init_options = { data = vim.g.slpc_data or "" },
  }
  if vim.lsp.start then
    vim.lsp.start(config)
  else
    if not (client_id and vim.lsp.get_client_by_id(client_id)) then
      client_id = vim.lsp.start_client(config)
    end
    vim.lsp.buf_attach_client(0, client_id)
  end
  vim.bo.omnifunc = "v:lua.vim.lsp.omnifunc"
  vim.bo.tagfunc = "v:lua.vim.lsp.tagfunc"
  vim.keymap.set("n", "K", vim.lsp.buf.hover, { buffer = true })
  vim.api.nvim_buf_create_user_command(0, "SlpcSolve", solve, { nargs = "*" })
  vim.api.nvim_buf_create_user_command(0, "SlpcFormat", format, {})
end

return slpc
