import sys

import pytest

from scripts.benchmark.harness import Bench, labelled


def test_the_benchmark_prefers_the_real_nation_and_calls_the_model_a_model(tmp_path):
    bench = Bench(tmp_path, tmp_path, False, 1, 1, 1, None, False)
    (tmp_path / "model-2015.zip").touch()
    assert labelled(bench.nation) == "model-2015 (a model)"
    (tmp_path / "nov2015").mkdir()
    assert labelled(bench.nation) == "nov2015"


def test_the_model_stands_in_for_a_nation_that_was_not_fetched(tmp_path):
    bench = Bench(tmp_path, tmp_path, False, 1, 1, 1, None, False)
    for name in ("us-2013", "ny-2015", "oklahoma-2015", "records"):
        (tmp_path / name).mkdir()
    assert bench.lacking_sets() == ["nov2015"]
    (tmp_path / "model-2015.zip").touch()
    assert bench.lacking_sets() == []


@pytest.mark.skipif(sys.platform != "linux", reason="the benchmark needs Linux")
def test_the_benchmark_measures_a_commands_memory_and_not_its_own(tmp_path):
    bench = Bench(tmp_path, tmp_path, True, 1, 1, 1, None, False)
    (tmp_path / "hold.py").write_text("import sys; print(len(b'x' * (int(sys.argv[1]) << 20)))")
    own = b"x" * (300 << 20)
    small, large = (bench.measure(["hold", size], code=tmp_path) for size in (50, 150))
    assert int(small.result) == 50 << 20 < len(own)
    assert large.megabytes - small.megabytes == pytest.approx(100, abs=10)
    with pytest.raises(RuntimeError, match="invalid literal"):
        bench.measure(["hold", "much"], code=tmp_path)


@pytest.mark.skipif(sys.platform != "linux", reason="the benchmark needs Linux")
@pytest.mark.parametrize(("resume", "expected"), [(True, "first"), (False, "second")])
def test_a_measurement_is_reused_only_when_resuming(tmp_path, resume, expected):
    bench = Bench(tmp_path, tmp_path, True, 1, 1, 1, None, resume)
    script = tmp_path / "say.py"
    script.write_text("import sys; print(sys.argv[1])")
    bench.on_one_core_each({"a/b": [script, "first"]})
    assert bench.on_one_core_each({"a/b": [script, "second"]})["a/b"].result.strip() == expected
