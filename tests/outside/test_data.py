"""Other people's readers agree with ours about suites and plans."""

import json
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import jsonschema
import pytest
import yaml

ROOT = Path(__file__).resolve().parents[2]
SPECS = sorted(ROOT.glob("specs/*.zed")) + [ROOT / "tests/fixtures/forms.zed"]


def validator(kind):
    schema = json.loads((ROOT / f"docs/schemas/{kind}.schema.json").read_text())
    jsonschema.Draft202012Validator.check_schema(schema)
    return jsonschema.Draft202012Validator(schema)


@pytest.mark.parametrize("spec", SPECS, ids=lambda path: path.stem)
def test_the_data_formats_agree_and_fit_the_schema(zedgen, spec):
    def generate(form):
        return zedgen("generate", spec, "--negative", "--strict", "--format", form)

    suite = json.loads(generate("json"))
    assert yaml.safe_load(generate("yaml")) == suite
    validator("suite").validate(suite)
    cases = ElementTree.fromstring(generate("xml")).findall("operation/case")
    assert len(cases) == suite["summary"]["cases"]


def test_names_that_yaml_1_1_reserves_stay_names(zedgen, tmp_path):
    spec = tmp_path / "on"
    spec.write_text(
        r"""\begin{zed} NO ::= yes | no | null | True | y \end{zed}
        \begin{axdef} on : NO \where on = yes \end{axdef}
        \begin{schema}{Off} off, off', n? : NO; r! : \power NO
        \where off' = on \\ r! = NO \setminus \{n?\} \end{schema}"""
    )
    for command in ["generate", "solve"]:
        data = json.loads(zedgen(command, spec, "--format", "json"))
        assert yaml.safe_load(zedgen(command, spec)) == data
    assert data["schemas"][0]["constants"] == {"on": "yes"}


def test_the_version_1_fixtures_fit_their_schemas():
    for kind in ["plan", "suite"]:
        data = yaml.safe_load((ROOT / f"tests/fixtures/{kind}-1.yaml").read_text())
        validator(kind).validate(data)
        assert not validator(kind).is_valid({**data, "seed": "many"})
        assert not validator(kind).is_valid({**data, "operations": [{"nmae": "Put"}]})


def test_three_shards_under_gnu_parallel_merge_to_the_whole(program, zedgen, tmp_path):
    spec = ROOT / "specs/bank.zed"
    command = [program, "generate", spec, "--shard", "{}/3", "-o", "shard-{}.yaml"]
    subprocess.run(["parallel", "-q", *command, ":::", "1", "2", "3"], cwd=tmp_path, check=True)
    assert zedgen("merge", *tmp_path.glob("shard-*.yaml")) == zedgen("generate", spec)
