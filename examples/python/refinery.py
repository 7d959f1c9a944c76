"""Plans the refinery from DataFrames, and asks what dearer crude would do. Needs pandas and openpyxl."""

from pathlib import Path

import pandas as pd
import slpc

FOLDER = Path(__file__).parent.parent / "refinery"


def sheet(name: str) -> pd.DataFrame:
    """Below the sheet's title, by its first column."""
    cells = pd.read_excel(FOLDER / "refinery.xlsx", name, header=None).dropna(thresh=2)
    return pd.DataFrame(cells.to_numpy()[1:, 1:], index=cells.iloc[1:, 0], columns=cells.iloc[0, 1:])


model = slpc.Model(FOLDER / "refinery.slpm")
crude_cost = sheet("Crude prices")
model["Crudes"] = crude_cost.index
model["crude_cost"] = crude_cost
model["price"] = sheet("Product prices")
model["assay_yield"] = sheet("Assay yields")

base = model.solve(mipgap=0.01)
print(f"{base.status}: a profit of {base.objective:.2f}")
print(base["run"].unstack().round(1))

model["crude_cost"] = crude_cost * 1.02
dearer = model.solve(mipgap=0.01, start=base)
print(f"with crude 2% dearer: {dearer.objective:.2f}")
