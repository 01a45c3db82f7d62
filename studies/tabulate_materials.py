"""Reduce the table of materials in NASA's DAS 3.2 User's Guide to the four figures that demise needs of each.

    python studies/tabulate_materials.py --out disposal/orbits

The guide gives the ends of a range of specific heat, and the model takes their middle.
"""

import json

import pandas as pd
from common import options, shared

SOURCE = "Derived from table C-4 of NASA's DAS 3.2 User's Guide, a work of the US government"


def main():
    chosen = options(__doc__, "materials")
    if (path := shared("data/demise/materials.csv")) is None:
        return
    table = pd.read_csv(path, index_col="name").query("set == 'DAS 3'")
    table["specific_heat_j_kg_k"] = (table.cp_low_j_kg_k + table.cp_high_j_kg_k) / 2
    figures = table[["density_kg_m3", "specific_heat_j_kg_k", "melting_k", "heat_of_fusion_j_kg"]]
    spellings = {spelt: name for name, spelt in table.name_in_files.dropna().items() if spelt.lower() != name.lower()}
    model = {
        "source": SOURCE,
        "columns": list(figures),
        "spellings": spellings,
        "materials": {name: [round(value) for value in row] for name, row in figures.iterrows()},
    }
    text = json.dumps(model, separators=(",", ":")).replace("],", "],\n").replace('},"', '},\n"')
    (chosen.out / "materials.json").write_text(text + "\n")
    print(f"Wrote {len(figures)} materials to {chosen.out / 'materials.json'}")


if __name__ == "__main__":
    main()
