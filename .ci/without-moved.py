"""Takes out of a crate's rustdoc JSON some names that it re-exports from another crate."""

import json
import sys
from pathlib import Path

path, names = Path(sys.argv[1]), sys.argv[2:]
crate = json.loads(path.read_text())
root = crate["index"][str(crate["root"])]["inner"]["module"]


def name(number: int) -> str:
    item = crate["index"][str(number)]
    return str(item["name"] or item["inner"]["use"]["name"])


root["items"] = [number for number in root["items"] if name(number) not in names]
path.write_text(json.dumps(crate))
