"""Follow the constructors of the Robotics Toolbox for MATLAB, as its Link.m of release 10 takes their arguments.

A link is given either as a vector, `Link([theta d a alpha sigma offset], 'modified')`, or by named parameters,
`Link('d', 0.4, 'a', 0.1)`. Where a script's author clearly meant something other than what Link.m does, the link
gets a doubt.
"""

from collections.abc import Iterator
from typing import NamedTuple

from ....formats.remarks import Doubt
from ..arithmetic import ONE, ZERO, number
from ..script import Scope, Script
from ..toolbox import DOUBT_OF_CONVENTION, add_link, add_robot, unreadable_link
from ..values import LINK_PROPERTIES, Array, Number, ToolboxLink, ToolboxRobot, Value, has_links

# Each class is listed with the flags that it implies. `link` is that of release 8 and earlier.
LINK_CLASSES = {
    "Link": (),
    "link": (),
    "Revolute": ("revolute",),
    "RevoluteMDH": ("revolute", "modified"),
    "Prismatic": ("prismatic",),
    "PrismaticMDH": ("prismatic", "modified"),
}
# A vector may leave out the last two of these. sigma is 1 for a prismatic joint.
_VECTOR_ORDER = ("theta", "d", "a", "alpha", "sigma", "offset")
_OLD_VECTOR_ORDER = ("alpha", "a", "theta", "d", "sigma", "offset")
_SHORTEST_VECTOR = 4
# A flag stands alone, and a keyword is followed by its value.
_LINK_FLAGS = ("standard", "modified", "revolute", "prismatic", "flip", "sym")
_LINK_KEYWORDS = ("theta", "d", "a", "alpha", "offset", "qlim", "m", "r", "I", "Jm", "G", "B", "Tc")
_ROBOT_FLAGS = ("modified", "standard", "fast", "nofast")
_UNUSED_ROBOT_KEYWORDS = ("comment", "manufacturer", "gravity", "plotopt", "plotopt3d", "ikine", "configs")
_ROBOT_KEYWORDS = ("name", "base", "tool", "offset", "qlim", *_UNUSED_ROBOT_KEYWORDS)
# Old releases took 'mod' and 'sta'.
_ABBREVIATIONS = {"mod": "modified", "sta": "standard", "std": "standard"}
# A message quotes no more than this of an unknown option.
_LONGEST_QUOTE = 40

# The properties of a new link, and the text of each doubt about it.
_LinkReading = tuple[dict[str, Value], list[str]]


class _ToolboxOptions(NamedTuple):
    """The options of a constructor, under their correct spellings."""

    flags: list[str]
    keywords: dict[str, Value]
    # How the script wrote each option that it misspelt.
    misspelt: dict[str, str]
    unrecognised: list[Value]


def _correct_spelling(word: str, known: tuple[str, ...]) -> str | None:
    """Return the option that a word means, such as 'alpha' for 'Alpha', or None if there is none."""
    if word in known:
        return word
    meant = _ABBREVIATIONS.get(word.lower(), word.lower())
    return next((name for name in known if name.lower() == meant), None)


def _parse_options(arguments: list[Value], flags: tuple[str, ...], keywords: tuple[str, ...]) -> _ToolboxOptions:
    """Sort arguments such as `'d', 0.4, 'modified'` into flags, keywords with their values, and the rest."""
    options = _ToolboxOptions([], {}, {}, [])
    stack = list(reversed(arguments))
    while stack:
        word = stack.pop()
        name = _correct_spelling(word, flags + keywords) if isinstance(word, str) else None
        lacks_its_value = name in keywords and not stack
        if name is None or lacks_its_value:
            options.unrecognised.append(word)
            continue
        if name != word:
            options.misspelt[name] = word
        if name in flags:
            options.flags.append(name)
        else:
            options.keywords[name] = stack.pop()
    return options


def _mdh(flags: list[str]) -> Number:
    """Return 1 for modified DH and 0 for standard. Of several flags the last one counts."""
    conventions = [flag for flag in flags if flag in ("standard", "modified")]
    return ONE if conventions and conventions[-1] == "modified" else ZERO


def _equals(value: Value, wanted: float) -> bool:
    return isinstance(value, Number) and value.value == wanted


def _options_ignored_after_vector(options: _ToolboxOptions, sigma: Value) -> Iterator[str]:
    """Yield the options that would have changed the link, had Link.m heeded them."""
    for option in (*options.keywords, *options.flags):
        if option in LINK_PROPERTIES and not _equals(options.keywords.get(option), 0.0):
            yield option
    if "prismatic" in options.flags and not _equals(sigma, 1.0):
        yield "prismatic"


def _from_vector(script: Script, name: str, vector: Array, options: _ToolboxOptions) -> _LinkReading:
    """Read a link that is given as a vector. After one, Link.m heeds only 'modified', and only in that spelling."""
    if not _SHORTEST_VECTOR <= len(vector.items) <= len(_VECTOR_ORDER):
        return unreadable_link(script.unknown(f"a link of {len(vector.items)} values", vector.items)), []
    mdh = _mdh([*options.flags, *LINK_CLASSES[name]])
    if name == "link":
        return dict(zip(_OLD_VECTOR_ORDER, vector.items), mdh=mdh), []
    properties = dict(zip(_VECTOR_ORDER, vector.items), mdh=mdh)
    doubts = []

    sigma = properties.get("sigma")
    if isinstance(sigma, Number) and sigma.value not in (None, 0.0, 1.0):
        properties["sigma"] = ZERO
        doubts.append("as in the Toolbox, a fifth value that is not 1 gives a revolute joint; an offset is the sixth")
    if word := options.misspelt.get("modified"):
        properties["mdh"] = ZERO
        properties[DOUBT_OF_CONVENTION] = f"only because the Toolbox does not take '{word}' for 'modified'"
    if name != "Link":
        properties["sigma"] = number("prismatic" in LINK_CLASSES[name])
        doubts.append(f"the Toolbox does not take a vector for a {name}; it was read as theta, d, a and alpha")
    for option in _options_ignored_after_vector(options, properties.get("sigma")):
        doubts.append(f"as in the Toolbox, '{option}' is ignored after a vector; set it on the link afterwards")
    return properties, doubts


def _from_keywords(name: str, options: _ToolboxOptions) -> _LinkReading:
    """Read a link that is given by named parameters. One with a constant theta and no d is prismatic."""
    flags, keywords = [*options.flags, *LINK_CLASSES[name]], options.keywords
    is_implicitly_prismatic = "theta" in keywords and "d" not in keywords and "revolute" not in flags
    is_prismatic = "prismatic" in flags or is_implicitly_prismatic
    properties = {**keywords, "sigma": number(is_prismatic), "mdh": _mdh(flags), "flip": number("flip" in flags)}

    doubts = []
    for meant, word in options.misspelt.items():
        doubts.append(f"the Toolbox does not take '{word}'; it was read as '{meant}'")
    kind, joint_parameter = ("prismatic", "d") if is_prismatic else ("revolute", "theta")
    if joint_parameter in keywords:
        doubts.append(f"the Toolbox rejects '{joint_parameter}' for a {kind} link; it was left out")
    return properties, doubts


def make_link(script: Script, scope: Scope, name: str, arguments: list[Value]) -> ToolboxLink:
    """Follow a call of one of the `LINK_CLASSES`."""
    has_vector = bool(arguments) and isinstance(arguments[0], Array)
    if has_vector:
        options = _parse_options(arguments[1:], _LINK_FLAGS, _LINK_KEYWORDS)
        properties, doubts = _from_vector(script, name, arguments[0], options)
    else:
        options = _parse_options(arguments, _LINK_FLAGS, _LINK_KEYWORDS)
        properties, doubts = _from_keywords(name, options)

    if options.unrecognised:
        first = options.unrecognised[0]
        if not isinstance(first, str):
            properties.update(unreadable_link(script.unknown("this link's argument", [first])))
        elif has_vector:
            doubts.append(f"as in the Toolbox, the unknown option '{first[:_LONGEST_QUOTE]}' is ignored after a vector")
        else:
            cause = script.unknown(f"a link with the unknown option '{first[:_LONGEST_QUOTE]}'")
            properties.update(unreadable_link(cause))
    link = add_link(script, scope, properties)
    link.doubts.update(Doubt(script.line, text) for text in doubts)
    return link


def _links_of_dh_matrix(script: Script, scope: Scope, matrix: Array, options: _ToolboxOptions) -> Array:
    """Make a link of each row of `SerialLink(dh)`. The robot's 'modified' goes to each link as it was spelt."""
    rows = matrix.items if isinstance(matrix.items[0], Array) else [matrix]
    flags = []
    if "modified" in options.flags:
        flags.append(options.misspelt.get("modified", "modified"))
    return Array([make_link(script, scope, "Link", [row, *flags]) for row in rows])


def _elements(value: Value) -> list[Value]:
    return value.items if isinstance(value, Array) else [value]


def _has_standard_link(links: Value) -> bool:
    return any(isinstance(link, ToolboxLink) and link.properties.get("mdh") == ZERO for link in _elements(links))


def make_robot(script: Script, scope: Scope, name: str, arguments: list[Value]) -> ToolboxRobot:
    """Follow `SerialLink(links, options)`, `SerialLink(dh, options)`, or release 8's `robot(links, name)`."""
    links, *rest = arguments or [None]
    if name == "robot" and rest:
        rest = ["name", rest[0]]
    options = _parse_options(rest, _ROBOT_FLAGS, _ROBOT_KEYWORDS)
    is_dh_matrix = isinstance(links, Array) and bool(links.items) and not has_links(links)
    if is_dh_matrix:
        links = _links_of_dh_matrix(script, scope, links, options)
    elif any(isinstance(element, ToolboxRobot) for element in _elements(links)):
        links = script.unknown("a robot that is made of robots", may_refer_to=[links])
    robot = add_robot(script, scope, links, options.keywords)

    if "modified" in options.flags and not is_dh_matrix and _has_standard_link(links):
        robot.properties[DOUBT_OF_CONVENTION] = "only because the Toolbox takes 'modified' on each Link, and not here"
    misspelt = [word for meant, word in options.misspelt.items() if meant != "modified"]
    if not_taken := misspelt + options.unrecognised:
        first = not_taken[0]
        if isinstance(first, str):
            robot.doubts.add(Doubt(script.line, f"the Toolbox does not know the option '{first[:_LONGEST_QUOTE]}'"))
        else:
            robot.properties["links"] = script.unknown("this robot's argument", [first], may_refer_to=[links])
    return robot
