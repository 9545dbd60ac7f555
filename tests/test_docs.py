"""The manual's examples run, its links lead somewhere, and it names the whole public surface."""

import doctest
import inspect
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import auction.cli
import repacker.cli
from tests.support import ROOT

PAGES = [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/*.md"))]
GLOSSARY = ROOT / "docs" / "glossary.md"
NEED_NO_LINKS = ("CONTRIBUTING.md", "architecture.md", GLOSSARY.name)
FOR_READERS = [page for page in PAGES if page.name not in NEED_NO_LINKS]
TERMS = ("impairing", "stake", "timeout", "volume", "clique", "VCG", "SAT", "SATFC")
BLOCK = re.compile(r"(?:<!-- (.*) -->\n)?```(\w+)\n((?s:.*?))```")
PLAIN_COMMAND = re.compile(r"(auction|repacker) [\w ./,=-]*(#.*)?")  # nothing for a shell to do


def examples(page):
    return [
        block for block in BLOCK.findall(page.read_text()) if not block[0].startswith("not run")
    ]


def code_in(page):
    """The page's blocks of code, and each span in backticks on a line of its own."""
    text = page.read_text()
    blocks = [code for _, _, code in BLOCK.findall(text)]
    return "\n".join([*blocks, *re.findall(r"`([^`]+)`", BLOCK.sub("", text))])


def prose_of(page):
    """The page without its code, comments, headings, bold marks and the targets of its links."""
    prose = BLOCK.sub("", page.read_text())
    return re.sub(r"`[^`]*`|<!--.*?-->|(?<=\])\([^)]*\)|^#.*|\*\*", "", prose, flags=re.MULTILINE)


def shell(script):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    words = ["bash", "-ec", script]
    return subprocess.run(words, capture_output=True, text=True, env=os.environ | {"PATH": path})


def typed_in(script, cli):
    """What the lines print. Our own commands run in this process, which saves a second each."""
    printed = ""
    for line in script.splitlines():
        if PLAIN_COMMAND.fullmatch(line):
            said = cli(*shlex.split(line, comments=True))
            assert said.code == 0, (line, said.err)
            printed += said.out
        else:
            done = shell(line)
            assert done.returncode == 0, (line, done.stderr)
            printed += done.stdout
    return printed


@pytest.mark.slow
@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
def test_examples(page, tmp_path, cli):
    shutil.copytree(ROOT / "data" / "three-stations", tmp_path / "data" / "three-stations")
    names = {}
    for comment, language, code in examples(page):
        if comment.startswith("needs: ") and not shutil.which(comment.removeprefix("needs: ")):
            pytest.skip(f"the last example {comment}")
        if comment.startswith("file: "):
            Path(comment.removeprefix("file: ")).write_text(code)
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(code, names, page.name, None, 0)
            assert not doctest.DocTestRunner(verbose=False).run(test, clear_globs=False).failed
            names = test.globs
        elif language == "console":
            typed, shown = code.removeprefix("$ ").split("\n", 1)
            assert shell(typed).stdout == shown
        else:
            assert language == "sh"
            typed_in(code, cli)


def test_each_worked_example_is_under_25_lines():
    sections = re.split(r"^#+ ", "\n".join(map(Path.read_text, PAGES)), flags=re.MULTILINE)
    worked = [section for section in sections if section.startswith("Example: ")]
    lines = [sum(code.count("\n") for *_, code in BLOCK.findall(section)) for section in worked]
    assert len(lines) >= 4
    assert 0 < min(lines) <= max(lines) < 25


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            words = [re.sub(r"[^\w -]", "", heading.lower()) for heading in headings]
            assert anchor in [heading.replace(" ", "-") for heading in words]


@pytest.mark.parametrize("page", FOR_READERS, ids=lambda page: page.name)
def test_a_term_is_linked_where_it_is_first_used(page):
    prose = prose_of(page)
    links = [match.span() for match in re.finditer(r"\[[^]]+\]", prose)]
    unlinked = []
    for term in TERMS:
        first = re.search(rf"(?<![\w-]){term}s?\b", prose, re.IGNORECASE)
        if first and not any(start < first.start() < end for start, end in links):
            unlinked.append(prose[max(first.start() - 40, 0) : first.end()])
    assert unlinked == []


@pytest.mark.parametrize("page", FOR_READERS, ids=lambda page: page.name)
def test_only_the_glossary_defines_a_term(page):
    """A term is in italics where it is defined."""
    headings = re.findall(r"^### (.*)", GLOSSARY.read_text(), re.MULTILINE)
    in_italics = re.findall(r"\*([^*]+?)s?\*", prose_of(page))
    assert {words.lower() for words in in_italics} & {term.lower() for term in headings} == set()


def test_the_citation_and_the_changelog_have_this_version():
    assert f"\nversion: {repacker.__version__}\n" in (ROOT / "CITATION.cff").read_text()
    newest = re.search(r"^## (.*)", (ROOT / "CHANGELOG.md").read_text(), re.MULTILINE)[1]
    assert repacker.__version__.startswith(f"{newest}.")


def test_the_public_surface_is_in_the_manual():
    """As code, since names such as `run` and `clear` are also words of any page's prose."""
    code = "\n".join(code_in(page) for page in PAGES)
    commands = [*auction.cli.group.commands.values(), *repacker.cli.group.commands.values()]
    flags = {option.opts[0] for command in commands for option in command.params}
    flags = [flag for flag in flags if flag.startswith("--")]
    assert [flag for flag in flags if not re.search(rf"(?<![\w-]){flag}(?![\w-])", code)] == []
    missing = []
    for package in (auction, repacker):
        for name in package.__all__:
            used = rf"\b{package.__name__}\.{name}\b|from {package.__name__} import .*\b{name}\b"
            named_class = rf"^{name}\b" if name[0].isupper() else used
            if not re.search(f"{used}|{named_class}", code, re.MULTILINE):
                missing.append(f"{package.__name__}.{name}")
    assert missing == []


def public_functions():
    """Each public function and method, but for those whose interface has their description."""
    interfaces = (auction.Bidder, auction.Scoring, repacker.Checker)
    described = {member for interface in interfaces for member in vars(interface)}
    for package in (auction, repacker):
        for name in package.__all__:
            thing = getattr(package, name)
            if inspect.isfunction(thing):
                yield thing
                continue
            assert thing.__doc__
            for member, method in vars(thing).items():
                method = getattr(method, "__func__", method)
                is_override = member in described and thing not in interfaces
                if inspect.isfunction(method) and not member.startswith("_") and not is_override:
                    yield method


def test_every_public_function_describes_its_arguments_and_its_result():
    gaps = []
    functions = list(public_functions())
    for function in functions:
        docstring = inspect.getdoc(function) or ""
        signature = inspect.signature(function)
        for name in signature.parameters.keys() - {"self", "cls"}:
            if not re.search(rf"^    \**{name}: ", docstring, re.MULTILINE):
                gaps.append(f"{function.__qualname__}: {name}")
        if signature.return_annotation is not None and "Returns:" not in docstring:
            gaps.append(f"{function.__qualname__}: its result")
    assert gaps == []
    assert {auction.run, auction.Scoring.score, repacker.Constraints.faults} <= set(functions)


@pytest.mark.slow
def test_the_tutorial_on_the_real_market(shared, tmp_path, cli):
    shutil.copytree(shared / "fcc" / "ny-2015", tmp_path / "data" / "fcc" / "ny-2015")
    blocks = BLOCK.findall((ROOT / "docs" / "tutorial.md").read_text())
    script = "".join(code for comment, _, code in blocks if "runs these" in comment)
    printed = typed_in(script, cli)
    for words in ("$0 to 0 winners", "Not checked       $0", "It was frozen by the exit of"):
        assert words in printed
