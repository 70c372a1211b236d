import json

from click.testing import CliRunner

from advisor.cli.main import main


def advisor(*words):
    return CliRunner().invoke(main, [str(word) for word in words], catch_exceptions=False)


def advisor_json(*words, exit_code=0):
    result = advisor(*words, "--json")
    assert result.exit_code == exit_code, result.output
    return json.loads(result.stdout)
