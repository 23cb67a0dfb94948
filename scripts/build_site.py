"""Build the site from nbs/ and _quarto.yml into _docs/, and check it.

The notebooks are staged in _proc/ with their saved outputs; nothing is run. Quarto renders them if
it is installed, and smalldocs otherwise. The exit status is 1 if the site has a defect.
"""

import argparse
import ast
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from html.parser import HTMLParser
from itertools import chain
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

import yaml
from fastcore.nbio import mk_cell, read_nb, write_nb
from nbdev import processors
from nbdev.frontmatter import FrontmatterProc
from nbdev.process import NBProcessor

KATEX_CDN = re.compile(r"https://cdn\.jsdelivr\.net/npm/katex@[^/]+/dist")
FOR_QUARTO_ONLY = re.compile(r"output-file is not read|html-math-method is ignored")
Definition = ast.FunctionDef | ast.ClassDef


def folded(source: str, summary: str, is_open: bool = False) -> Any:
    fold = "show" if is_open else "true"
    return mk_cell(f'#| code-fold: {fold}\n#| code-summary: "{summary}"\n{source}')


# API entries. nbdev's own need every notebook to be run and a known repository address, and they
# leave out methods. These are read from the source, so argument comments appear as written.


def as_markdown(docstring: str) -> str:
    "A NumPy-style docstring, with its sections as lists. Markdown would make them headings."
    opening, *sections = re.split(r"^(\w[\w ]*)\n-{3,}\n", docstring, flags=re.MULTILINE)
    parts = [opening.strip()]
    for title, body in zip(sections[::2], sections[1::2]):
        if title == "Examples":
            text = f"```python\n{body.strip()}\n```"
        else:
            items = re.findall(r"^(\S.*)((?:\n +.*)*)", body, flags=re.MULTILINE)
            text = "\n".join(f"- `{name}`: {' '.join(meaning.split())}" for name, meaning in items)
        parts += [f"**{title}**", text]
    return "\n\n".join(parts)


@dataclass
class Entry:
    "A public function or class, and the page that defines it."

    page: Path
    node: Definition
    lines: list[str]  # of its cell

    def url(self, reader: Path) -> str:
        "Its address as seen from the page `reader`."
        return f"{Path(os.path.relpath(self.page, reader.parent)).as_posix()}#api-{self.node.name}"

    def header(self, node: Definition) -> list[str]:
        "The lines of `node` from its decorators up to its body."
        first = min(part.lineno for part in [node, *node.decorator_list])
        body = node.body[0]
        last = min(part.lineno for part in [body, *getattr(body, "decorator_list", [])]) - 1
        return "\n".join(self.lines[first - 1 : max(last, node.lineno)]).rstrip().splitlines()

    def members(self) -> dict[str, list[str]]:
        "A class's fields, constructor and public methods, without their bodies."
        found = {}
        for node in self.node.body if isinstance(self.node, ast.ClassDef) else []:
            if isinstance(node, ast.AnnAssign):
                found[ast.unparse(node.target)] = self.lines[node.lineno - 1 : node.end_lineno]
            elif isinstance(node, ast.FunctionDef):
                found[node.name] = ["", *self.header(node)]
                if summary := ast.get_docstring(node):
                    found[node.name].append(f'        "{summary.splitlines()[0]}"')
        return {k: v for k, v in found.items() if k in ("__init__", "__call__") or k[0] != "_"}


def is_exported(cell: Any) -> bool:
    return cell.cell_type == "code" and bool({"export", "exports"} & cell.directives.keys())


def entries_of(cell: Any, page: Path) -> list[Entry]:
    return [
        Entry(page, node, cell.source.splitlines())
        for node in ast.parse(cell.source).body
        if isinstance(node, Definition) and not node.name.startswith("_")
    ]


def reexported(cell: Any) -> list[str]:
    "The names in the cell's `_all_`, by which nbdev re-exports them."
    for node in ast.parse(cell.source).body:
        if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == "_all_":
            return ast.literal_eval(node.value)
    return []


class Reference:
    "Every entry of the package, by name."

    def __init__(self, notebooks: dict[Path, Any]) -> None:
        cells = [(p, c) for p, nb in notebooks.items() for c in nb.cells if is_exported(c)]
        self.public = {name for _, cell in cells for name in reexported(cell)}
        self.entries: dict[str, list[Entry]] = {}
        for page, cell in cells:
            for entry in entries_of(cell, page):
                self.entries.setdefault(entry.node.name, []).append(entry)

    def find(self, name: str) -> Entry | None:
        "The entry called `name`, unless there is none or several."
        found = self.entries.get(name, [])
        return found[0] if len(found) == 1 else None

    def ancestors(self, entry: Entry) -> Iterator[Entry]:
        for base in getattr(entry.node, "bases", []):
            if parent := self.find(ast.unparse(base)):
                yield parent
                yield from self.ancestors(parent)

    def inherited_constructor(self, entry: Entry) -> list[str]:
        "The constructor of a class that has none of its own."
        if "__init__" in entry.members():
            return []
        inherited = (ancestor.members() for ancestor in self.ancestors(entry))
        return next((members["__init__"] for members in inherited if "__init__" in members), [])

    def describe(self, entry: Entry, source_is_shown: bool) -> list[Any]:
        "The cells of `entry`, without repeating what its visible source says."
        name, constructor = entry.node.name, self.inherited_constructor(entry)
        if source_is_shown and name not in self.public:  # a step of a derivation needs no heading
            return [mk_cell(f'<div id="api-{name}"></div>', "markdown")]
        body = "\n".join(chain(constructor, *entry.members().values())).strip("\n")
        stub = "\n".join([*entry.header(entry.node), body]).rstrip()
        docstring = as_markdown(ast.get_docstring(entry.node) or "")
        parts = [f"### `{name}` {{#api-{name} .api-entry}}", docstring]
        if not source_is_shown:
            parts.append(f"```python\n{stub}\n```")
        for method in entry.node.body if isinstance(entry.node, ast.ClassDef) else []:
            if isinstance(method, ast.FunctionDef) and "\n" in (
                text := ast.get_docstring(method) or ""
            ):
                parts += [f"#### `{name}.{method.name}`", as_markdown(text)]
        if ancestors := [f"`{ancestor.node.name}`" for ancestor in self.ancestors(entry)]:
            parts.append(f"Inherits from {', '.join(ancestors)}.")
        arguments = (
            [folded(stub, f"Arguments of {name}")] if source_is_shown and constructor else []
        )
        return [mk_cell("\n\n".join(parts), "markdown"), *arguments]

    def table(self, names: list[str]) -> str:
        rows = ["| name | what it is |", "|---|---|"]
        for name in names:
            entry = self.find(name)
            summary = (ast.get_docstring(entry.node) or "") if entry else ""
            rows.append(f"| `{name}` | {' '.join(summary.split(chr(10) * 2)[0].split())} |")
        return "\n".join(rows)

    def linkify(self, markdown: str, page: Path) -> str:
        "Link each name in backticks to its entry. A plain word may mean something else."

        def link(match: re.Match[str]) -> str:
            name = match["name"] or ""
            entry = self.find(name)
            is_distinctive = name in self.public or "_" in name or not name.islower()
            if not entry or not is_distinctive or entry.page == page:
                return match[0]
            return f"[{match[0]}]({entry.url(page)})"

        fence, heading, existing_link = r"^```(?s:.*?)^```", r"^#.*", r"\[[^\]]*\]\([^)]*\)"
        pattern = rf"{fence}|{heading}|{existing_link}|`(?P<name>[^`]+)`"
        return re.sub(pattern, link, markdown, flags=re.MULTILINE)


# Staging


def title_apart(cell: Any) -> list[Any]:
    "A first cell's title and summary, then its text, which nbdev would drop along with them."
    title = re.match(r"\s*# .*\s*(>.*\n?)*", cell.source)
    if not title:
        return [cell]
    return [mk_cell(part, "markdown") for part in (title[0], cell.source[title.end() :]) if part]


def solutions_folded(cells: list[Any]) -> Iterator[Any]:
    "Fold away each exercise's solution: the cells from a `**Solution.**` to the next heading."
    opening = '::: {.callout-tip collapse="true" icon="false" title="Solution"}'
    is_inside = False
    for cell in cells:
        text = cell.source if cell.cell_type == "markdown" else ""
        if is_inside and text.startswith("#"):
            is_inside = False
            yield mk_cell(":::", "markdown")
        if text.startswith("**Solution.**"):
            is_inside = True
            cell = mk_cell(f"{opening}\n{text.removeprefix('**Solution.**').lstrip()}", "markdown")
        yield cell
    if is_inside:
        yield mk_cell(":::", "markdown")


def for_the_site(cell: Any, page: Path, reference: Reference) -> list[Any]:
    "The cells that stand for `cell` on its page."
    if cell.cell_type != "code" or "hide" in cell.directives:
        return [cell]
    for data in (output.get("data", {}) for output in cell.outputs):
        if (note := "".join(data.get("text/plain", ""))).startswith("A widget:"):
            data.pop("application/vnd.jupyter.widget-view+json", None)  # its picture stays
            cell.source = f'#| fig-cap: "{note}"\n{cell.source}'
    statements = cell.parsed_() or []
    only_imports = statements and all(
        isinstance(s, ast.Import | ast.ImportFrom) for s in statements
    )
    if not is_exported(cell):
        teaches_imports = page.parts[0] in ("index.ipynb", "tutorials")
        can_fold = only_imports and not (teaches_imports or cell.directives)
        return [folded(cell.source, "Imports") if can_fold else cell]
    if only_imports:
        return []
    if names := reexported(cell):
        return [mk_cell(reference.table(names), "markdown")]
    is_shown, entries = "exports" in cell.directives, entries_of(cell, page)
    source = re.sub(r"\A(#\|.*\n)+", "", cell.source)
    names = [node.name for node in statements if isinstance(node, Definition)]
    code = folded(source, f"Source of {', '.join(names)}" if names else "Source", is_shown)
    code.outputs = cell.outputs
    return [*chain.from_iterable(reference.describe(e, is_shown) for e in entries), code]


def stage(root: Path, staged: Path) -> list[Path]:
    "Copy nbs/ and _quarto.yml to `staged`, ready to render, and return the notebooks' paths."
    shutil.rmtree(staged, ignore_errors=True)
    shutil.copytree(root / "nbs", staged, ignore=shutil.ignore_patterns(".*", "__pycache__"))
    shutil.copy(root / "_quarto.yml", staged)
    notebooks = {path.relative_to(staged): read_nb(path) for path in staged.rglob("*.ipynb")}
    reference = Reference(notebooks)
    steps = [FrontmatterProc, processors.strip_ansi, processors.rm_export]
    for page, nb in notebooks.items():
        cells = solutions_folded([*title_apart(nb.cells[0]), *nb.cells[1:]])
        nb.cells = [new for cell in cells for new in for_the_site(cell, page, reference)]
        NBProcessor(nb=nb, procs=steps, rm_directives="quarto").process()
        for cell in nb.cells:
            if cell.cell_type == "markdown":
                cell.source = reference.linkify(cell.source, page)
        write_nb(nb, staged / page)
    return sorted(notebooks)


# Rendering


def render(staged: Path, renderer: str) -> list[str]:
    "Render `staged` into its _docs/ folder, and return the renderer's complaints."
    if renderer == "quarto":
        subprocess.run(["quarto", "render", staged], check=True)
        return []
    from smalldocs.config import load
    from smalldocs.site import Site

    site = Site(load(staged), quiet=True)
    site.build()
    return [warning for warning in site.warnings if not FOR_QUARTO_ONLY.search(warning)]


def bundle_katex(katex: Path, site: Path) -> None:
    "Serve KaTeX from the site itself, so that its maths needs no network."
    target = site / "site_libs" / "katex"
    for pattern in ("katex.min.*", "contrib/auto-render.min.js", "fonts/*.woff2"):
        for file in (katex / "dist").glob(pattern):
            copy = target / file.relative_to(katex / "dist")
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(file, copy)
    shutil.copy(katex / "LICENSE", target)
    for page in site.rglob("*.html"):
        local = Path(os.path.relpath(target, page.parent)).as_posix()
        page.write_text(KATEX_CDN.sub(local, page.read_text("utf-8")), "utf-8")


# Checks


def sidebar_pages(item: Any) -> Iterator[Path]:
    if isinstance(item, str):
        yield Path(item)
    elif isinstance(item, list):
        for child in item:
            yield from sidebar_pages(child)
    elif item:
        yield from sidebar_pages([item.get("href"), item.get("contents")])


def sidebar_defects(config: Path, notebooks: list[Path]) -> list[str]:
    listed = set(sidebar_pages(yaml.safe_load(config.read_text("utf-8"))["website"]["sidebar"]))
    return [
        f"{page}: not in the sidebar of _quarto.yml" for page in notebooks if page not in listed
    ]


class Page(HTMLParser):
    "The anchors that a page offers and the addresses that it uses."

    def __init__(self, path: Path) -> None:
        super().__init__()
        self.anchors = {""}  # the top of the page
        self.addresses: set[str] = set()
        self.images_without_alt = 0
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = {name: value for name, value in attrs if value}
        self.anchors.add(given.get("id", ""))
        self.addresses.update(given[name] for name in ("href", "src") if name in given)
        self.images_without_alt += tag == "img" and "alt" not in given


def link_defects(site: Path) -> Iterator[str]:
    "Broken links and anchors, missing images and alt text, and links that a sub-path would break."
    pages = {path.resolve(): Page(path) for path in sorted(site.rglob("*.html"))}
    for path, page in pages.items():
        name = path.relative_to(site.resolve())
        if page.images_without_alt:
            yield f"{name}: {page.images_without_alt} image(s) without alt text; add #| fig-alt"
        for address in sorted(page.addresses):
            url = urlsplit(address)
            if url.scheme or url.netloc:
                continue
            target = (path.parent / unquote(url.path)).resolve() if url.path else path
            target = target / "index.html" if target.is_dir() else target
            if url.path.startswith("/"):
                yield f"{name}: {address} starts with /, which breaks under a sub-path"
            elif not (target.is_file() and target.is_relative_to(site.resolve())):
                yield f"{name}: {address} does not exist"
            elif target in pages and unquote(url.fragment) not in pages[target].anchors:
                yield f"{name}: {address} names an anchor that does not exist"


def build(root: Path, renderer: str, katex: Path | None = None) -> list[str]:
    "Build the site of the project at `root` into its _docs/ folder, and return its defects."
    staged, site = root / "_proc", root / "_docs"
    notebooks = stage(root, staged)
    complaints = render(staged, renderer)
    shutil.rmtree(site, ignore_errors=True)
    shutil.move(staged / "_docs", site)
    if katex:
        bundle_katex(katex, site)
    print(f"Built {len(notebooks)} pages in _docs/ with {renderer}.")
    return [*complaints, *sidebar_defects(root / "_quarto.yml", notebooks), *link_defects(site)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    default = "quarto" if shutil.which("quarto") else "smalldocs"
    parser.add_argument("--renderer", choices=["quarto", "smalldocs"], default=default)
    parser.add_argument("--katex", type=Path, help="KaTeX's npm package, to use in place of a CDN")
    args = parser.parse_args()
    if defects := build(Path(__file__).resolve().parents[1], args.renderer, args.katex):
        sys.exit("\n".join(defects))


if __name__ == "__main__":
    main()
