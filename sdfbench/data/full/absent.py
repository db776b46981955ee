"""Say which file, and which full dataset, would supply what a dataset lacks."""

from dataclasses import replace

from sdfbench.data.full.recipes import RECIPES, REGIONS, Recipe
from sdfbench.data.panel import Panel
from sdfbench.data.publishers.published import PublishedFile

HOW_TO_BUILD = (
    "Run `sdfbench data fetch` to download the publishers' files, or "
    "`sdfbench data build --from DIR` if you have them."
)


def with_suppliers(panel: Panel) -> Panel:
    """Return `panel`, knowing what would supply each column and asset set of the full datasets.

    The dataset itself comes first, if building it again would do, and then those of its frequency.
    """
    # Another region's portfolios and factors have the same names, but are no substitute.
    recipes = [
        recipe
        for recipe in RECIPES
        if recipe.frequency == panel.frequency
        and (recipe.name == panel.name or recipe not in REGIONS)
    ]
    recipes.sort(key=lambda recipe: (recipe.name != panel.name, recipe.excess != panel.excess))
    absent: dict[str, str] = {}
    for recipe in recipes:
        for name, file in _suppliers(recipe).items():
            if name not in panel.frame and name not in panel.asset_sets:
                absent.setdefault(name, _advice(recipe, file, again=recipe.name == panel.name))
    return replace(panel, absent_columns=absent)


def origin(file: PublishedFile) -> str:
    """Name a file with its folder and its publisher."""
    by_hand = "" if file.publisher.address else ", which must be saved by hand"
    return f"{file.publisher.key}/{file.name} ({file.publisher.credit}){by_hand}"


def _suppliers(recipe: Recipe) -> dict[str, PublishedFile | None]:
    """Return the file behind each column and asset set, or None if several files make it."""
    suppliers = {name: recipe.own_sources.get(name) for name in recipe.own_columns}
    suppliers |= dict.fromkeys(assets.name for assets in recipe.own_sets)
    for file in reversed(recipe.inputs):
        suppliers |= dict.fromkeys([*file.gives, *(s.name for s in file.asset_sets)], file)
    return suppliers


def _advice(recipe: Recipe, file: PublishedFile | None, *, again: bool) -> str:
    if again:
        source = f"It comes from {origin(file)}. " if file else ""
        return source + HOW_TO_BUILD
    source = f", from {origin(file)}" if file else ""
    return f"It is in the dataset {recipe.name}{source}. `sdfbench data fetch` builds that."
