import base64
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from explorer.app.results.cone_requests import ComplexityRequest, ConeRequest, RocRequest, build_from_mesh
from explorer.app.results.cone_results import AGAINST_EVEN, WORK, ConeResults
from explorer.app.results.experiments import COMPLEXITY, ROC
from explorer.app.results.searches import SWEEP
from explorer.app.study.cone_options import ConeOptions
from explorer.app.study.start import open_contents
from explorer.app.study.stored_results import ResultSerialiser, StampedResult
from explorer.app.study.study import Study
from explorer.app.study.study_file import load_study, save_study
from explorer.base.errors import InputError
from explorer.base.progress import SILENT
from explorer.bounds.sweep import measure_sweep
from explorer.cones.adaptive import EpsilonCurve, GrowthComparison
from explorer.cones.cone import Cone
from explorer.cones.reduction.reduce import reduce_cone

pytestmark = pytest.mark.usefixtures("rough")

VERSION_2 = Path(__file__).parents[1] / "fixtures" / "study_v2.gnomon"
NOTE = ResultSerialiser("note", "the note", str)
ABOUT_CONE = ResultSerialiser("about", "the remark", str, with_cone=True)


def full_study():
    study = Study(open_contents("toy"))
    options = ConeOptions(size=5, count=12, impostors=("sphere",), roc_lights=20, positives=6, negatives=6)
    study.update(ambient=1.0, stage="sphere", cone_options=replace(options, roc_reduced=False))
    request = ConeRequest.of(study)
    built = build_from_mesh(request, options, SILENT)
    reduced, reduction = reduce_cone(built.cone, 0.2)
    study.set_cone(reduced, WORK.of(ConeResults(built.cone, reduced, built, reduction)))
    study.keep(
        AGAINST_EVEN.of(
            GrowthComparison("toy", 0.2, EpsilonCurve((4, 8), (0.5, 0.2)), EpsilonCurve((4, 9), (0.6, 0.2)))
        )
    )
    experiment = RocRequest.of(study, request)
    tracing = ComplexityRequest(built.cone)
    study.keep(ROC.of(StampedResult(experiment.run(SILENT), experiment.stamp)))
    study.keep(COMPLEXITY.of(StampedResult(tracing.run(SILENT), tracing.stamp, tracing.whose)))
    sweep = measure_sweep(request.subject(SILENT).renderer, 60)
    study.keep(SWEEP.of(StampedResult(sweep, study.scene.fingerprint.stamp())))
    return study


def small_cone(name):
    return Cone(name, (2, 2), images=np.eye(4))


def test_all_that_took_time_comes_back(tmp_path, monkeypatch):
    for name, value in {"PROBES": 60, "_STARTS": 2, "_GAPS": 10}.items():
        monkeypatch.setattr(f"explorer.cones.epsilon.{name}", value)
    monkeypatch.setattr("explorer.bounds.gnomon_map._MOST_LIGHTS", 256)
    study = full_study()
    assert {"the cone", "the ROC curves", "the sweep", "the curves of complexity"} < set(study.unsaved)
    study.mark_saved(save_study(study.contents(), tmp_path / "a.gnomon"))
    again = Study(load_study(study.file))
    assert not study.unsaved and not again.unsaved and again.settings == study.settings

    old = study.result(WORK)
    new = again.result(WORK)
    assert new.reduced is again.cone and np.array_equal(new.dense.images, old.dense.images)
    assert np.array_equal(new.built.estimate.sines, old.built.estimate.sines)
    assert np.array_equal(new.reduction.certificate, old.reduction.certificate)
    assert new.reduction.worst.gamma == old.reduction.worst.gamma
    np.testing.assert_equal(*([vars(step) for step in work.reduction.history] for work in (old, new)))
    assert again.result(AGAINST_EVEN).even.counts == (4, 9)

    assert again.result(ROC).stamp == RocRequest.of(again, ConeRequest.of(again)).stamp
    for old, new in zip(study.result(ROC).value.curves, again.result(ROC).value.curves, strict=True):
        assert (new.model, new.lighting, new.area) == (old.model, old.lighting, old.area)
        assert abs(new.trials.images - old.trials.images).max() <= 1e-3 * old.trials.images.max()
    assert again.result(COMPLEXITY).value == study.result(COMPLEXITY).value
    assert again.result(COMPLEXITY).stamp == ComplexityRequest(again.result(WORK).dense).stamp
    assert again.result(SWEEP).value.worst == study.result(SWEEP).value.worst
    assert again.result(SWEEP).stamp == again.scene.fingerprint.stamp()


def test_version_2_opens_whole():
    study = Study(load_study(VERSION_2))
    work = study.result(WORK)
    sweep = study.result(SWEEP)
    assert (study.settings.stage, work.dense.images.shape, work.reduced) == ("sphere", (25, 13), study.cone)
    assert work.built.estimate.epsilon == work.dense.epsilon and work.reduction.gamma_certified <= 0.2
    assert {curve.model for curve in study.result(ROC).value.curves} == {"C1", "C3", "C4", "S"}
    assert len(study.result(COMPLEXITY).value[0].points) == 7 and study.result(AGAINST_EVEN).target == 0.2
    assert sweep.value.grid.step == 60 and sweep.stamp == study.scene.fingerprint.stamp()


def test_a_result_that_nobody_asks_for_is_saved_again(tmp_path):
    save_study(load_study(VERSION_2), tmp_path / "a.gnomon")
    study = Study(load_study(tmp_path / "a.gnomon"))
    assert study.results.keys() == json.loads(VERSION_2.read_bytes())["results"].keys()
    assert study.result(WORK).dense.columns == 13


@pytest.mark.parametrize("damage", ["cut", "altered", "cone"])
def test_a_damaged_result_is_refused_by_name(tmp_path, damage):
    record = json.loads(VERSION_2.read_bytes())
    data = bytearray(base64.b64decode(record["results"]["cone"]))
    if damage == "cone":
        record["other_cones"] = []
    elif damage == "cut":
        del data[len(data) // 2 :]
    else:
        data[100] ^= 1
    record["results"]["cone"] = base64.b64encode(data).decode()
    (path := tmp_path / "a.gnomon").write_text(json.dumps(record))
    with pytest.raises(InputError, match=r"a\.gnomon: the study is damaged: its result 'cone'"):
        load_study(path)


def test_undo_brings_back_a_cone_with_what_is_about_it():
    study = Study(open_contents("toy"))
    first = small_cone("first")
    second = small_cone("second")
    study.set_cone(first, ABOUT_CONE.of("of the first"))
    with study.gesture():  # A build can end in the middle of a drag.
        study.update(ambient=2.0)
        study.set_cone(second, ambient=3.0)
        study.update(ambient=4.0)
    study.keep(NOTE.of("later"))
    seen = []
    for turn in (study.undo,) * 4 + (study.redo,) * 4:
        turn()
        seen.append((study.cone, study.settings.lighting.ambient, study.result(ABOUT_CONE)))
        assert study.result(NOTE) == "later"
    back = [(second, 3, None), (first, 2, "of the first"), (first, 0.1, "of the first"), (None, 0.1, None)]
    assert seen == [*back, *back[-2::-1], (second, 4, None)]


def test_undo_holds_only_so_many_cones(monkeypatch):
    monkeypatch.setattr("explorer.app.study.history._MOST_BYTES", 2 * small_cone("").nbytes)
    study = Study(open_contents("toy"))
    for name in "abcde":
        study.set_cone(small_cone(name))
    while study.can_undo:
        study.undo()
    assert study.cone.name == "c"
