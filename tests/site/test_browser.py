"""Reports as Chromium lays them out."""
import json
import re
from pathlib import Path

import pytest
from conftest import EDGES, as_text, run, write
from namespaces import in_namespaces

# The report allows no script, so a page around it does the measuring.
INSPECTOR = """<iframe src="report.html" width="1200" height="900"></iframe><script>
onload = () => {
  const page = frames[0].document, problems = [];
  for (const svg of page.querySelectorAll('svg')) {
    const frame = svg.getBoundingClientRect(), boxes = [];
    for (const text of svg.querySelectorAll('text')) {
      const box = text.getBoundingClientRect();
      if (box.left < frame.left - 1 || box.right > frame.right + 1 || box.top < frame.top - 1 ||
          box.bottom > frame.bottom + 1) problems.push('cut off: ' + text.textContent);
      if (boxes.some(other => box.left < other.right - 1 && other.left < box.right - 1 &&
          box.top < other.bottom - 1 && other.top < box.bottom - 1))
        problems.push('overlaps: ' + text.textContent);
      boxes.push(box);
    }
  }
  if (page.documentElement.scrollWidth > 1200) problems.push('too wide');
  document.body.textContent = JSON.stringify({problems,
    drawings: page.querySelectorAll('svg').length,
    foreign: page.querySelectorAll('script, img').length});
};
</script>"""


@pytest.mark.parametrize("words", [
    "cluster names.csv -e 0.7 -m 3", "cluster graph.h5 -e auto -m 3", "sweep graph.h5 -m 2,5"])
def test_nothing_overlaps_or_is_cut_off(words):
    name = "<img/src=x>" + "long" * 80
    write("names.csv", as_text(EDGES, name + "{}," + name + "{}\n"))
    run("generate", "lfr", "--vertices", "5000", "-o", "graph.h5")
    run(*words.split(), "-o", "out.tsv", "--report", "report.html", ranks=3)
    inspector = Path(write("inspector.html", INSPECTOR)).resolve().as_uri()
    # As root, Chromium starts only without its sandbox. It has no network here.
    dom = in_namespaces(f"""chromium --headless --no-sandbox --disable-gpu --no-first-run \\
        --disable-background-networking --disable-component-update --user-data-dir=profile \\
        --allow-file-access-from-files --dump-dom {inspector}""").stdout
    found = json.loads(re.search(r"<body>(\{.*\})", dom)[1])
    assert (found["problems"], found["foreign"]) == ([], 0) and found["drawings"] >= 5
