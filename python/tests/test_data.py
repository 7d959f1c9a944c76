"""Data in and results out."""

import datetime
import os

import numpy as np
import pandas as pd
import pytest
import slpc

SHIPPING = """
set Plants; set Markets; param cost[Plants, Markets]; param need[Markets]; param room default 100;
var ship[Plants, Markets] >= 0; var spare;
minimize total: sum(cost[p, m] * ship[p, m] for p in Plants, m in Markets);
constraint demand[m in Markets]: sum(ship[_, m]) >= need[m];
constraint rest: spare == room - sum(ship);
report served[m in Markets]: sent = sum(ship[_, m]), share = ship["a", m] / ship["a", m];
"""
COSTS = pd.DataFrame([[1, 5, 2], [4, 3, 6]], index=["a", "b"], columns=[1, 2, 3])


def shipping(**data):
    model = slpc.Model(text=SHIPPING)
    for name, given in {"Plants": ["a", "b"], "Markets": range(1, 4), "cost": COSTS, "need": [10, 20, 30], **data}.items():
        model[name] = given
    return model


@pytest.mark.parametrize(
    "cost",
    [
        COSTS,
        COSTS.iloc[::-1, ::-1].astype("Float64"),
        COSTS.astype(object),
        COSTS.stack(),
        COSTS.stack().to_frame("cost"),
        COSTS.stack().to_dict(),
        pd.Series(COSTS.stack().to_numpy(), COSTS.stack().index.to_flat_index()),
        COSTS.to_dict("index"),
        COSTS.to_numpy(),
        np.asfortranarray(COSTS.to_numpy()),
        COSTS.to_numpy().ravel(),
        COSTS.to_numpy().tolist(),
    ],
)
def test_every_form_of_a_parameter_gives_the_same_plan(cost):
    assert shipping(cost=cost).solve().objective == pytest.approx(130)


@pytest.mark.parametrize("markets", [{3, 1, 2}, np.arange(1, 4), COSTS.columns, pd.Series([1.0, 2.0, 3.0]), iter([1, 2, 3])])
def test_every_form_of_a_set_gives_the_same_plan(markets):
    assert shipping(Markets=markets).solve().objective == pytest.approx(130)


def test_results_are_floats_series_and_frames():
    result = shipping(room=np.int64(70)).solve()
    assert (result.status, result["spare"], result.bound) == ("optimal", pytest.approx(10), pytest.approx(130))
    assert result["ship"].unstack().to_numpy().tolist() == [[10, 0, 30], [0, 20, 0]]
    assert result["ship"].index.names == ["Plants", "Markets"]
    assert result.dual("demand").to_dict() == {1: 1, 2: 3, 3: 2}
    assert result.report("served").fillna(-1).to_dict() == {"sent": {1: 10, 2: 20, 3: 30}, "share": {1: 1, 2: -1, 3: 1}}
    assert "objective   130" in repr(result) and "It is proved best" in result._repr_html_()


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ({"need": pd.Series({1: 10, 2: np.nan, 3: 30})}, r"`need\[2\]` has no value"),
        ({"need": [10, None, 30]}, r"`need\[2\]` has no value"),
        ({"need": np.ma.array([1, 2, 3], mask=[0, 1, 0])}, r"`need\[2\]` has no value"),
        ({"room": float("nan")}, "`room` has no value"),
        ({"need": pd.Series([1, 2, 3, 4], [1, 2, 3, 3])}, r"`need\[3\]` is given twice"),
        ({"Plants": ["a", "b", "a"]}, "is given twice"),
        ({"need": pd.Series([10, 20, 30])}, r"`need\[0\]` is outside its index set"),
        ({"cost": COSTS.T}, "is outside its index set"),
        ({"cost": COSTS.to_numpy().T}, "given 3 by 2 values, but its index set needs 2 by 3"),
        ({"cost": [[1, 2, 3], [4]]}, "rows of several lengths"),
        ({"need": COSTS}, "takes keys of 1 label"),
        ({"cost": {"a": 1}}, "takes keys of 2 labels"),
        ({"need": 5}, "not one value"),
        ({"room": [5]}, "takes one value"),
        ({"need": [10, "20", 30]}, 'takes a number, not "20"'),
        ({"Plants": "ab"}, "takes a list of members"),
        ({"Plants": ["a", None]}, "missing label"),
        ({"Markets": [1.5]}, "the label 1.5"),
        ({"nede": [1]}, "did you mean `need`"),
        ({"ship": 1}, "the variable `ship` takes no data"),
    ],
)
def test_bad_data_raises_its_cause(data, cause):
    with pytest.raises(slpc.ModelError, match=cause):
        shipping(**data).solve()


def test_bad_models_controls_and_names_raise_their_cause():
    with pytest.raises(slpc.ModelError, match=r"(?s)unknown name `y`.*model.slpm:1:13"):
        slpc.Model(text="minimize z: y;")
    with pytest.raises(slpc.ModelError, match="maxtime"):
        shipping().solve(maxtim=1)
    with pytest.raises(KeyError, match="did you mean `ship`"):
        shipping().solve()["shop"]


def test_no_solution_is_a_result_with_advice():
    model = slpc.Model(text="param most default 3; var x >= 5; constraint c: x <= most;")
    result = model.solve()
    assert (result.status, result.objective) == ("infeasible", None) and "raised from 3 to 5" in result.messages[-1]
    with pytest.raises(slpc.ModelError, match="there is no solution"):
        result["x"]
    model["most"] = 5
    assert model.solve(start=result)["x"] == pytest.approx(5)


def test_dates_pairs_and_indexed_sets_come_back_as_they_went_in():
    model = slpc.Model(
        text="""use std.time; set Days; set Arcs within {"a", "b"} * {"a", "b"}; set Open[Days]; param size[Arcs] default 1;
        var x[d in Days, Open[d]] <= time.weekday(d); var y[(a, b) in Arcs] <= size[a, b]; maximize z: sum(x) + sum(y);"""
    )
    days = pd.date_range("2025-03-03", periods=2)
    model["Open"] = {days[0]: ["n"], datetime.date(2025, 3, 4): ["n", "s"]}
    model["Days"] = days
    model["Arcs"] = pd.DataFrame({"from": ["a", "b"], "to": ["b", "a"]})
    model["size"] = pd.DataFrame([[np.nan, 7], [np.nan, np.nan]], ["a", "b"], ["a", "b"])
    result = model.solve()
    assert result["x"][days[1]].to_dict() == {"n": 2, "s": 2} and result["y"].to_dict() == {("a", "b"): 7, ("b", "a"): 1}


def test_data_outranks_a_table_which_is_read_again_when_it_changes(tmp_path):
    (tmp_path / "m.slpm").write_text('set S; param p[S]; data S, p from "t.csv"; var x <= sum(p); maximize z: x;')
    table, model = tmp_path / "t.csv", slpc.Model(tmp_path / "m.slpm")
    for seconds, value in enumerate([1, 2]):
        table.write_text(f"s,p\na,{value}\n")
        os.utime(table, (seconds, seconds))
        assert model.solve().objective == value
    model["p"] = {"a": 9}
    assert model.solve().objective == 9
    del model["p"]
    result = model.solve()
    result.write(tmp_path / "r.json")
    assert '"objective":2.0' in (tmp_path / "r.json").read_text()
    with pytest.raises(OSError, match="cannot write"):
        result.write(tmp_path / "missing" / "r.json")


def test_names_meet_their_values_in_any_order():
    names = ["b", "ä", 7, 2**70, "a"]
    model = slpc.Model(text="set S; param p[S] default 9; var x[s in S] >= p[s]; minimize z: sum(x);")
    model["S"] = pd.Index(names)
    model["p"] = pd.Series([1.0, 2.0, np.nan, 4.0], pd.Index(["a", 2**70, "b", "ä"]))
    assert model.solve()["x"].to_dict() == {"b": 9, "ä": 4, 7: 9, str(2**70): 2, "a": 1}
    model["S"], model["p"] = pd.Index([2**70, 1]), {2**70: 3}
    assert model.solve()["x"].to_dict() == {str(2**70): 3, 1: 9}
