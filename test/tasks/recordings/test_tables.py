"""CSV files as spreadsheets and programs save them."""

import csv
import io

import numpy as np
import pytest
from pytest import approx

from robustness_ros.errors import QueryError
from robustness_ros.tasks.recordings.columns import is_time
from robustness_ros.tasks.recordings.pose_tables import read_poses
from robustness_ros.tasks.recordings.table import read_table, table_bytes

PLAIN = "time,x,yaw\n0,0,0\n0.1,0.025,0.5\n0.2,-0.1,1\n"


@pytest.mark.parametrize(
    "data",
    [
        PLAIN.encode("utf-8-sig"),
        PLAIN.replace("\n", "\r\n").replace(",", "\t").encode("utf-16"),
        ("sep=;\n" + PLAIN.replace(",", ";").replace(".", ",")).encode(),
        ("Drive of Zoë, time 12:00\nTime,12:00\n\n" + PLAIN + ",,\n").encode("cp1252"),
        ("# " + PLAIN.replace(",", "  ") + "# the end\n").encode(),
        PLAIN.replace("-", "\N{MINUS SIGN}").replace(",", " ,\xa0").encode(),
        b'T [ms],X (mm),Heading_deg\n0,0,0\n100,25,"28,64789"\n200,-100,"57,29578"\n',
        b"stamp_ns,/pose/position/x,theta\n1700000000000000001,0,0\n1700000000100000001,.025,.5\n1700000000200000001,-1e-1,1\n",
    ],
)
def test_the_same_table_in_other_forms(data):
    table = read_poses(data, "drive.csv")
    assert table.warnings == []
    assert table.trajectory.times == approx([0, 0.1, 0.2], abs=1e-12)
    assert table.trajectory.positions[:, 0] == approx([0, 0.025, -0.1])
    assert table.trajectory.orientations[:, 2] == approx(np.sin([0, 0.25, 0.5]))


@pytest.mark.parametrize(
    "text, cause",
    [
        ("", "no header"),
        ("0,0,0\n1,1,1\n", "no header"),
        ("time,x\n", "no rows"),
        ("time,elbow\n0,0\n", "needs the robot's URDF"),
        ("time,x\n0,0\n0.1,nan\n", "line 3: the column 'x' has 'nan'"),
        ("time,x\n0,0\n#N/A,1\n", "line 3: the column 'time' has '#N/A'"),
        ("time,x,y\n0,0,0\n0.1,0\n", "line 3: the column 'y' is empty"),
        ("time,x\n0,0\n0.1,1\n0.1,2\n", "line 4: times must rise"),
        ("time,x\n0,0\n0,1,0,5\n", "decimal commas"),
        ("time;x\n0;0\n0,1;1.234\n", "one of the two"),
        ('time,x (mm)\n0,0\n0.1,"1,234"\n', "'1,234'"),
        ("time,x,x (mm)\n0,0,0\n", "both give x"),
        ("time,x (ft)\n0,0\n", "one of m, cm, mm"),
        ("time,x\n0,0\n20,0.01\n40,0.02\n", r"'time \(ms\)'"),
        ("time,x\n0,0\n0.1,50\n0.2,100\n0.3,150\n", r"'x \(mm\)'"),
        ("time,qz,qw\n0,0,1\n", "all of qx"),
        ("time,qx,qy,qz,qw\n0,0,0,0.5,0.5\n", "line 2: the quaternion has a length"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_refused(text, cause):
    with pytest.raises(QueryError, match=cause):
        read_poses(text.encode(), "drive.csv")


@pytest.mark.parametrize(
    "text, doubt",
    [
        ("time,x,rz\n0,0,0\n", "not read: rz"),
        ("time,x\n0,0\n1,1\n2,2\n", "Is that seconds?"),
        ("time,yaw\n0,90\n0.1,90.5\n", "'yaw (deg)'"),
    ],
)
def test_what_is_doubtful_gets_a_warning(text, doubt):
    (warning,) = read_poses(text.encode(), "drive.csv").warnings
    assert doubt in warning


def test_a_heading_stays_text_in_a_spreadsheet_and_comes_back():
    headings = ["time", "=1+1", "-x", "@a", "+b", "'c", "d;=e", 'f,"g"', "é"]
    numbers = np.random.default_rng(0).normal(size=(2, len(headings)))
    data = table_bytes(headings, numbers)
    written = next(csv.reader(io.StringIO(data.decode("utf-8-sig"))))
    assert not any(cell.startswith(tuple("=+-@")) for cell in written) and b'"d;=e"' in data
    table = read_table(data, "fast.csv", is_time)
    assert table.headings == headings
    assert (table.numbers(2) == numbers[:, 2]).all()
