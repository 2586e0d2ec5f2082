"""Packers' plans in, and our own plans out."""

import csv
import json
from pathlib import Path

import pytest
from pytest import approx
from scenes import G

from robustness_ros.scene import load_scene

HEADER = "name,length (mm),width (mm),height (mm),corner x (mm),corner y (mm),corner z (mm),mass (kg)"
BARE = "name,length,width,height,x,y,z,mass"
LOW = "low,400,300,500,0,0,0,4"
HIGH = "high,400,300,500,0,0,500,4"
UNITS = "--length-unit mm --mass-unit kg"


def written(*lines, name="plan.csv"):
    Path(name).write_text("\n".join(lines), encoding="utf-8")
    return name


def step(corner, orientation=0, **changes):
    item = {"article": "tea", "length/mm": 300, "width/mm": 400, "height/mm": 500, "weight/kg": 4, **changes}
    return {"item": item, "flb_coordinates": corner, "orientation": orientation}


@pytest.mark.parametrize(
    ("lines", "flags"),
    [
        ([HEADER, LOW, HIGH], ""),
        ([BARE, LOW, HIGH], UNITS),
        ([BARE, "low,400,300,500,200,150,250,4", "high,400,300,500,200,150,750,4"], UNITS),
        (
            [BARE, "low,40,30,50,20,15,25,4000", "high,40,30,50,20,15,75,4000"],
            "--length-unit cm --mass-unit g",
        ),
        ([f"{HEADER},Step", f"{HIGH},7", f"{LOW},3"], ""),
        (
            [
                "SKU;dx_m;dy_m;dz_m;cx_m;cy_m;cz_m;Weight/kg",
                "low;0,4;0,3;0,5;0,2;0,15;0,25;4",
                "high;0,4;0,3;0,5;0,2;0,15;0,75;4",
            ],
            "",
        ),
    ],
)
def test_a_column_of_two_cartons_however_it_is_written(robustness, lines, flags):
    answer = robustness(f"import {written(*lines)} --json {flags}").json
    scene = load_scene("plan.yaml")
    assert scene.names == ("pallet", "low", "high")
    assert (scene.object("high").position, scene.object("high").mass) == ((0.2, 0.15, 0.75), 4)
    assert answer["safe"] and answer["horizontal_limit"] == approx(G * 0.3, rel=0.02)
    assert answer["limits"]["-x"] == approx(G * 0.4, rel=0.02)
    assert any("taken as" in text for text in answer["warnings"]) == (lines[0] == BARE)


def test_bed_bpp_turns_a_carton_and_the_check_names_what_falls(robustness):
    plans = {"a": [step([0, 0, 0], 1), step([210, 0, 500], 1)], "b": [step([0, 0, 0])]}
    file = written(json.dumps(plans), name="plans.json")
    assert "--order-id: 'a', 'b'" in robustness(f"import {file}").err
    outcome = robustness(f"import {file} --order-id a --base 1.2 0.8")
    assert outcome.code == 0 and "At step 2, with '2_tea', '2_tea' would fall." in outcome.out
    scene = load_scene("plans.yaml")
    assert scene.object("1_tea").shape.size == (0.4, 0.3, 0.5) and scene.object("pallet").position[:2] == (
        0.6,
        0.4,
    )
    checked = robustness("load plans.yaml --check --json -o steps.png")
    assert (checked.code, checked.json["first_failure"]) == (1, "2_tea") and Path("steps.png").exists()


@pytest.mark.parametrize(
    ("lines", "flags", "words"),
    [
        ([HEADER, LOW, HIGH.replace("high", "low")], "", "line 3: the name 'low' is also that of line 2"),
        (
            [HEADER, LOW, HIGH.replace("0,500,4", "0,480,4")],
            "",
            "line 3: 'high' overlaps 'low', of line 2, by 20 mm",
        ),
        ([HEADER, LOW, HIGH[:-1]], "", "line 3: the column 'mass (kg)' is empty"),
        ([HEADER, LOW, HIGH[:-1] + "0"], "", "line 3"),
        ([HEADER, LOW.replace("400", "-400")], "", "line 2"),
        ([HEADER, LOW, HIGH, "Summe,800,600,1000,0,0,500,8"], "", "line 4: this is a row of totals"),
        ([BARE, LOW], "--mass-unit kg", "--length-unit"),
        ([BARE, LOW], "--length-unit mm", "--mass-unit"),
        ([HEADER.replace("(kg)", "(stone)"), LOW], UNITS, "'mass (stone)' needs a unit"),
        ([BARE, HIGH], UNITS, "--positions"),
        ([f"{HEADER},rotation", f"{LOW},0", f"{HIGH},90"], "", "line 3: the column 'rotation' is not read"),
        ([f"{HEADER},order", f"{LOW},1", f"{HIGH},1"], "", "line 3: the column 'order' has 1, as on line 2"),
        ([HEADER.replace("height", "depth"), LOW], "", "no column named height"),
        (["name,length,width,height,mass", "low,1,1,1,1"], UNITS, "no positions"),
    ],
)
def test_a_bad_plan_gets_one_error_and_no_file(robustness, lines, flags, words):
    outcome = robustness(f"import {written(*lines)} {flags}")
    assert outcome.code == 2 and words in outcome.err and outcome.err.count("error:") == 1
    assert not Path("plan.yaml").exists()


def test_a_bed_bpp_item_with_no_mass_is_named(robustness):
    file = written(
        json.dumps({"a": [step([0, 0, 0]), step([0, 0, 500], **{"weight/kg": None})]}), name="a.json"
    )
    assert "a.json: item 2: weight/kg is missing" in robustness(f"import {file}").err


def test_a_plan_is_saved_drawn_and_checked_again_and_its_names_stay_text(robustness):
    names = ["=cmd()", "007", "TRUE", "thé; vert", "huge"]
    rows = [f'"{name}",{2 if name == "huge" else 0.4},0.3,0.2,5' for name in names]
    items = written("name,length (m),width (m),height (m),mass (kg)", *rows)
    flags = "--upright --min-acceleration 1.5 --save load.yaml -o load.png --json"
    answer = robustness(f"load example:pallet --items {items} {flags}").json
    assert sorted(answer["order"]) == sorted(names[:4]) and list(answer["left_out"]) == ["huge"]
    assert answer["horizontal_limit"] == approx(0.5 * G, rel=0.02) and Path("load.png").exists()
    with open("load.order.csv", encoding="utf-8-sig") as file:
        assert {row["name"] for row in csv.DictReader(file)} == {"'=cmd()", "'007", "'TRUE", "thé; vert"}
    assert robustness("load load.yaml --check --order load.order.csv").code == 0
    short = written("name", "007", name="short.csv")
    assert "misses" in robustness(f"load load.yaml --check --order {short}").err
