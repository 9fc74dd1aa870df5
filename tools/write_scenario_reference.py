"""Write docs/scenario-keys.md and docs/scenario.schema.json from the scenario model."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from formflight import Scenario

DOCS = Path(__file__).resolve().parents[1] / "docs"
Schema = dict[str, Any]

_INTRODUCTION = """# Scenario keys

Every key of a [scenario file](scenario.md). This page is generated from the model by
`python tools/write_scenario_reference.py`.
"""
_TYPES = {"boolean": "true or false", "string": "text", "object": "table"}
_BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}


def toml_schema() -> Schema:
    schema: Schema = _without_null(Scenario.model_json_schema())
    return {"$schema": "https://json-schema.org/draft/2020-12/schema"} | schema


def _without_null(value: Any) -> Any:
    """TOML has no null: a key without a value is left out."""
    if isinstance(value, list):
        return [_without_null(each) for each in value if each != {"type": "null"}]
    if not isinstance(value, dict):
        return value
    kept = {key: _without_null(each) for key, each in value.items() if each is not None}
    if len(kept.get("anyOf", ())) == 1:
        kept = kept.pop("anyOf")[0] | kept
    return kept


class Reference:
    """One section for each table, in the order of the file."""

    def __init__(self, schema: Schema) -> None:
        self._schema, self._headings = schema, dict[str, str]()
        self._find_tables(schema, "")

    def text(self) -> str:
        sections = [self._section("Top level", self._schema)]
        for name, heading in self._headings.items():
            sections.append(self._section(heading, self._schema["$defs"][name]))
        return "\n".join([_INTRODUCTION, *sections])

    def _find_tables(self, table: Schema, prefix: str) -> None:
        for key, field in table["properties"].items():
            names = [name for name in _tables_in(field) if name not in self._headings]
            for name in names:
                inner, path = self._schema["$defs"][name], prefix + key
                heading = f"`[[{path}]]`" if field.get("type") == "array" else f"`[{path}]`"
                if len(names) > 1:
                    heading += f": {', '.join(_choices(inner['properties']['kind']))}"
                shared = {"Distribution": "A distribution", "Plugin": "A plug-in"}
                self._headings[name] = shared.get(name, heading)
                self._find_tables(inner, path + ".")

    def _section(self, heading: str, table: Schema) -> str:
        lines = [f"## {heading}\n"]
        if table is not self._schema:
            lines.append(_one_line(table["description"]) + "\n")
        lines += ["| Key | Value | Default | Meaning |", "|---|---|---|---|"]
        for key, field in table["properties"].items():
            default = "required" if key in table.get("required", ()) else ""
            if "default" in field and not _tables_in(field):
                default = f"`{_toml(field['default'])}`"
            meaning = _one_line(field.get("description", ""))
            lines.append(f"| `{key}` | {self._value(field)} | {default} | {meaning} |")
        return "\n".join(lines) + "\n"

    def _value(self, field: Schema) -> str:
        if names := _tables_in(field):
            what = "tables" if field.get("type") == "array" else "table"
            return f"[{what}](#{_anchor(self._headings[names[0]])})"
        if choices := _choices(field):
            return ", ".join(f"`{_toml(choice)}`" for choice in choices)
        if "anyOf" in field:
            return " or ".join(map(self._value, field["anyOf"]))
        if field["type"] == "array":
            size = field.get("maxItems") if field.get("maxItems") == field.get("minItems") else None
            return f"list of {f'{size} × ' if size else ''}{self._value(field['items'])}"
        if field.get("format") == "path":
            return "path"
        bounds = [f"{sign} {field[key]:g}" for key, sign in _BOUNDS.items() if key in field]
        return " ".join([_TYPES.get(field["type"], field["type"]), ", ".join(bounds)]).strip()


def _tables_in(field: Schema) -> list[str]:
    def references(part: Schema) -> Iterator[str]:
        if "$ref" in part:
            yield part["$ref"].rpartition("/")[2]
        for inner in [*part.get("oneOf", ()), *part.get("anyOf", ()), part.get("items", {})]:
            yield from references(inner) if inner else ()

    return list(references(field))


def _choices(field: Schema) -> list[Any]:
    return list(field.get("enum", [field["const"]] if "const" in field else []))


def _toml(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else json.dumps(value)


def _one_line(text: str) -> str:
    return " ".join(text.replace("``", "`").replace("|", "\\|").split())


def _anchor(heading: str) -> str:
    kept = (letter for letter in heading.lower() if letter.isalnum() or letter in " -_")
    return "".join(kept).replace(" ", "-")


def documents() -> dict[str, str]:
    schema = toml_schema()
    return {
        "scenario-keys.md": Reference(schema).text(),
        "scenario.schema.json": json.dumps(schema, indent=1, ensure_ascii=False) + "\n",
    }


if __name__ == "__main__":
    for file_name, text in documents().items():
        (DOCS / file_name).write_text(text, encoding="utf-8", newline="\n")
