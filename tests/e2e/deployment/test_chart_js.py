"""The build finds Chart.js under any name and in any place, and refuses what a page cannot load."""

import os
import subprocess

import pytest
from harness import ROOT

pytestmark = pytest.mark.slow  # nothing of the build is run

FOR_A_SCRIPT_TAG = '!function(){define.amd&&define({version:"%s"})}()'


def find(folder, *options, **environment):
    script = folder / "find.cmake"
    script.write_text(f"include({ROOT}/cmake/ChartJs.cmake)\nfind_chart_js(found)\n")
    return subprocess.run(
        ["cmake", f"-DGENERATED={folder}/generated", *options, "-P", script],
        cwd=folder,
        env={**os.environ, **environment},
        capture_output=True,
        text=True,
        check=False,
    )


@pytest.mark.parametrize("way", ["npm", "option", "variable"])
def test_version_4_is_embedded_under_the_name_that_the_page_asks_for(tmp_path, way):
    file = tmp_path / ("node_modules/chart.js/dist" if way == "npm" else "mine") / "chart.umd.js"
    file.parent.mkdir(parents=True)
    file.write_text(FOR_A_SCRIPT_TAG % "4.4.0")
    options = [f"-DCHART_JS={file}"] if way == "option" else []
    done = find(tmp_path, *options, **({"CHART_JS": str(file)} if way == "variable" else {}))
    (embedded,) = (tmp_path / "generated").iterdir()
    assert done.returncode == 0 and embedded.read_text() == file.read_text()
    assert f'src="{embedded.name}"' in (ROOT / "src/cli/web/monitor.html").read_text()


@pytest.mark.parametrize(
    "text", [None, 'export const version = "4.4.0"', FOR_A_SCRIPT_TAG % "2.9.4"]
)
def test_a_missing_file_a_module_and_an_old_version_are_refused(tmp_path, text):
    if text:
        (tmp_path / "chart.js").write_text(text)
    done = find(tmp_path, f"-DCHART_JS={tmp_path}/chart.js")
    assert done.returncode != 0 and "dist/chart.umd.js" in done.stderr
