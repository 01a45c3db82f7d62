"""Parts lists and materials in each of their forms, and the demise command."""

from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import disposal
from disposal import InputError, InputWarning

EXAMPLE = Path(__file__).parents[2] / "problems/parts.csv"
HEADER = "row,name,parent,quantity,material,shape,mass_kg,width_m,length_m,height_m\n"
DAS = """Reentry Data
Row Num,Name,Parent,Qty,Material,Body Type,Thermal Mass,Diameter/Width,Length,Height
1,Sat,0,1,Aluminum (generic),Box,20,0.3,0.5,0.3
2,Frame,1,1,Aluminum 6061-T6,Box,12,0.3,0.5,0.3
3,Tank,2,2,Titanium (generic),Sphere,2,0.2,0,0
4,Board,1,4,Fiberglass,Flat Plate,0.5,0.2,0.25,
"""
MATERIALS_XML = """<materialList><metalMaterial><name>my alloy</name><density>2800</density>
<specificHeatCapacity><values>300.0,800.0;900.0,1200.0;</values></specificHeatCapacity><meltingHeat>4e5</meltingHeat>
<meltingTemperature>900</meltingTemperature><emissivity><values>50.0,0.4;899,0.4;899.9,0.1;</values></emissivity>
</metalMaterial></materialList>"""


def drama(*links):
    def one(name, primitive, quantity):
        return (
            f"<object><name>{name}</name><uniqueID>{name}</uniqueID><primitive>{primitive}</primitive><mass>3</mass>"
            f"<material>my alloy</material><quantity>{quantity}</quantity></object>"
        )

    can = one("can", "<cylinder><radius>0.2</radius><height>0.5</height></cylinder>", 2)
    return f"<objects>{one('ball', '<sphere><radius>0.1</radius></sphere>', 3)}{can}{''.join(links)}</objects>"


def inclusion(parent, child, more=""):
    ids = f"<parent><uniqueID>{parent}</uniqueID></parent><children><uniqueID>{child}</uniqueID></children>"
    return f"<inclusion>{ids}{more}</inclusion>"


@pytest.fixture
def written(tmp_path):
    def write(text, name="list.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


def test_a_real_list_of_das_gives_the_altitudes_that_it_holds(shared):
    path = shared / "data/demise/sample-das-reentry.csv"
    found, theirs = disposal.demise(path, 51.64), pd.read_csv(path, skiprows=1)[1:].reset_index()
    assert found.parts.name.tolist() == theirs.Name.tolist() and found.casualty_area_m2 == 0
    assert ((found.parts.demise_alt_km - theirs["Demise Alt"]).abs() < 1).sum() == 16
    assert found.parts.set_index("name").fate["Tungsten Shielding"] == "harmless"


def test_real_lists_of_drama(shared):
    folder = shared / "data/demise"
    with pytest.warns(InputWarning):
        stage = disposal.read_parts(folder / "sample-drama-objects.xml", folder / "materials.csv")
    tank = stage.parts[0]
    assert (len(stage.parts), stage.breakup_alt_km) == (10, 80)
    assert (tank.width_m, tank.length_m, tank.heat_scale, tank.material.melting_k) == (3.66, 5.1, 1.02, 850)
    with pytest.raises(InputError, match=r"row 1 \(Antenna\): unknown material 'drama-"):
        disposal.read_parts(folder / "sample-drama-components.xml")


def test_dass_first_row_is_the_satellite_and_its_own_materials_lie_beside_it(written):
    written("Material Name,Density (kg/m^3),Specific Heat (J/kg-K),Heat of Fusion (kJ/kg),Melt Temperature (K)\n"
            "Glass,2500,800,140,1700\n", "matprop.csv")  # fmt: skip
    found = disposal.read_parts(written(DAS.replace("Fiberglass", "Glass")))
    assert (found.name, found.mass_kg, found.whole_area_m2) == ("Sat", 20, pytest.approx(0.195))
    assert [(part.parent, part.outside) for part in found.parts] == [(None, False), (2, False), (None, False)]
    assert found.parts[2].material.heat_of_fusion_j_kg == 140e3


def test_dramas_radii_nesting_triggers_and_materials(written):
    written(MATERIALS_XML, "materials.xml")
    trigger = "<breakUpTriggers><altitude>78000</altitude><loadFactor>3</loadFactor></breakUpTriggers>"
    with pytest.warns(InputWarning) as said:
        ball, can = disposal.read_parts(written(drama(inclusion("can", "ball", trigger)), "objects.xml")).parts
    assert "<loadFactor>" in str(said[0].message) and "number in each" in str(said[1].message)
    assert (ball.width_m, ball.parent, ball.quantity, can.outside, can.opens_at_km) == (0.2, 2, 6, True, 78)
    assert (can.material.specific_heat_j_kg_k, can.material.emissivity) == pytest.approx((1000, 0.4))
    with pytest.raises(InputError, match=r"row 1 \(ball\): is in a loop of parents: it lies in row 2 \(can\) in row 1"):
        disposal.read_parts(written(drama(inclusion("can", "ball"), inclusion("ball", "can")), "objects.xml"))


def test_a_workbook_with_its_own_units_ids_and_materials(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(
        ["Material", "Density [g/cm³]", "Specific heat [J/kg K]", "Melting point [K]", "Heat of fusion [J/kg]"]
    )
    book.active.append(["Foam", 0.1, 1500, 500, 0])
    sheet = book.create_sheet("Parts")
    sheet.append(["ID", "Part", "Parent", "Material", "Shape", "Mass (g)", "Diameter (mm)", "Length (mm)"])
    sheet.append(["A-1", "Sleeve", None, "foam", "Cylinder", 150, 100, 200])
    sheet.append(["A-2", "Pin", "A-1", "aluminium", "Cylinder", 20, 10, 100])
    sheet.append(["A-3", "Bead", None, "Tungsten", "Sphere", 5, 10])
    book.save(tmp_path / "parts.xlsx")
    sleeve, pin, _ = disposal.read_parts(tmp_path / "parts.xlsx").parts
    assert (sleeve.mass_kg, sleeve.width_m, sleeve.material.density_kg_m3, pin.parent) == (0.15, 0.1, 100, sleeve.row)


def test_only_parts_that_hold_most_of_the_mass_are_taken_for_walls(written):
    rows = "1,Box,,1,Aluminum,box,{},1,1,1\n2,Tank,1,1,Titanium,sphere,20,0.5\n"
    with pytest.warns(InputWarning, match=r"\(Box\) were taken for walls"):
        assert disposal.read_parts(written(HEADER + rows.format(10))).parts[0].outside
    with pytest.warns(InputWarning, match="write whole"):
        assert not disposal.read_parts(written(HEADER + rows.format(30))).parts[0].outside


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (DAS.replace("Fiberglass", "Unobtainium"), r"row 4 \(Board\): unknown material 'Unobtainium'"),
        (DAS.replace("6061-T6", "6063"), r"row 2 \(Frame\): unknown material .* did you mean 'Aluminum 6061-T6'"),
        (DAS.replace("Sphere,2,0.2", "Sphere,2,0.09"), r"row 3 \(Tank\): mass_kg: 2 is heavier than is possible"),
        (DAS.replace("Tank,2,2", "Tank,2,9"), r"row 3 \(Tank\): .* heavier than the whole satellite's 20 kg"),
        (DAS.replace("Frame,1,", "Frame,3,"), r"row 2 \(Frame\): is in a loop of parents: it lies in row 3 \(Tank\)"),
        (DAS.replace("Board,1,", "Board,4,"), r"row 4 \(Board\): is in a loop"),
        (DAS.replace("Board,1,", "Board,9,"), r"row 4 \(Board\): its parent, '9', is not in the list"),
        (DAS.replace("Board,1,4", "Board,0,1"), r"row 4 \(Board\): is a second whole satellite"),
        (DAS.replace("4,Board", "3,Board"), r"row 3 \(Board\): has the same number as row 3 \(Tank\)"),
        (DAS.replace("Board,1,4", "Board,1,0.5"), r"row 4 \(Board\): quantity"),
        (DAS.replace("0.3,0.5,0.3\n3", "0.3,0.5,\n3"), r"row 2 \(Frame\): height_m: is required of a box"),
        (DAS.replace("Sphere", "Torus"), r"row 3 \(Tank\): shape: unknown value 'Torus'"),
        (DAS.replace("Thermal Mass", "Mass (lb)"), r"the column mass_kg is missing; .* Mass \(lb\)"),
        (HEADER, "has a header, but no rows"),
        ("<objects><object>", "is not valid XML"),
        ("just words\n", "is not a parts list"),
    ],
)
def test_a_bad_list_is_refused_by_row_and_name(written, text, message):
    with pytest.raises(InputError, match=message):
        disposal.read_parts(written(text))


def test_the_command_writes_its_tables_and_keeps_names_as_text(run, written, tmp_path):
    path = written(DAS.replace("Tank", "=<b>$x^$"), "parts.csv")
    done = run("demise", path, "--inclination-deg", 51.6, "--out", tmp_path / "out")
    assert done.exit_code == 0 and "2 pieces land" in done.output
    parts, summary = (pd.read_csv(tmp_path / "out" / f"{name}.csv") for name in ("parts", "summary"))
    assert list(parts)[:5] == ["name", "quantity", "demise_alt_km", "impact_energy_j", "casualty_area_m2"]
    assert parts.name[1] == "'=<b>$x^$" and pd.isna(parts.demise_alt_km[1])
    assert summary.casualty_area_m2[0] == pytest.approx(parts.casualty_area_m2.sum())
    assert summary.casualty_area_m2_low[0] <= summary.casualty_area_m2[0] <= summary.casualty_area_m2_high[0]
    assert "=&lt;b&gt;" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    refused = run("demise", path, "--inclination-deg", 51.6, "--out", tmp_path)
    assert refused.exit_code == 2 and "would be overwritten" in refused.output


def test_a_problem_holds_the_parts_themselves(written):
    written(DAS)
    problem = '[orbit]\npreset = "galileo"\n[spacecraft]\nparts = "list.csv"\n'
    with pytest.warns(InputWarning, match="the list holds 20 kg, but the mass .* is 700 kg"):
        craft = disposal.read_problem(written(problem, "problem.toml")).spacecraft
        assert disposal.Spacecraft(**craft.model_dump(mode="json")) == craft
    assert craft.parts.parts[1].name == "Tank"
    with pytest.raises(InputError, match="either a parts list or casualty_area_m2"):
        disposal.read_problem(written(problem + "casualty_area_m2 = 1\n", "problem.toml"))
    with pytest.raises(InputError, match=r"disposal\.read_parts"):
        disposal.Spacecraft(mass_kg=600, area_m2=8, parts=EXAMPLE)
