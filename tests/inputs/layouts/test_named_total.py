"""In a table laid out across, Total is a sum unless its figures show that it is a name."""

import pytest

from tests.support.sheets import assert_same, by_place, edited, plant, read, renamed


def across(tables):
    """The same plant, with Recipes, Ingredients and Market laid out across."""

    def turned(sheet, key, figures):
        header, *rows = tables[sheet]
        records = [dict(zip(header, row, strict=True)) for row in rows]
        names = list(dict.fromkeys(record[key] for record in records))
        return [["Product", "Figure", *names]] + [
            [product, figure, *(r[figure] for r in records if r["Product"] == product)]
            for product, _ in tables["Products"][1:]
            for figure in figures
        ]

    return tables | {
        "Recipes": turned("Recipes", "Stage", ["Factor", "Hours"]),
        "Ingredients": turned("Ingredients", "Material", ["Usage"]),
        "Market": turned("Market", "Period", ["Price", "Min demand", "Max demand"]),
    }


@pytest.mark.parametrize(
    ("old", "new", "place"),
    [("Resin", "Total", "Products!A3"), ("Mar", "Total", "Periods!A4"),
     ("Mar", "Year", "Periods!A4")],
)  # fmt: skip
def test_a_last_name_that_looks_like_a_total_is_read(old, new, place):
    inputs = read(across(renamed(old, new)))
    assert_same(inputs.problem, read(renamed(old, new)).problem)
    [(found, message)] = by_place(inputs.warnings)
    assert found == place and "not sums of the others" in message


def test_a_last_material_named_total_is_read():
    tables = edited({"Materials!A3": "Total", "Supply!A3": ["All", "Total", 4],
                     "Ingredients!A4": ["Glue", "Total", 0.5],
                     "Ingredients!A5": ["Resin", "Total", 0.7]})  # fmt: skip
    assert read(across(tables)).problem.recipes.usage[:, 1, 0].tolist() == [0.5, 0.7]


def test_a_total_that_sums_is_skipped_though_its_list_does_not_show_it():
    tables = across(plant())
    tables["Products"].append(["Total"])
    tables["Recipes"].append(["Total", "Factor", 5, 5, 0.03, 2.5])
    tables["Market"].append(["Total", "Price", 14.7, 15.6, 16.4])  # weighted means
    inputs = read(tables)
    assert_same(inputs.problem, read(plant()).problem)
    assert inputs.warnings == ()
