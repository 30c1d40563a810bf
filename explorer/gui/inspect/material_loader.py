"""Loading the open mesh again, with another budget for its cut-outs or with a texture that the user picks."""

from dataclasses import replace

from PySide6.QtWidgets import QWidget

from explorer.app.controller.controller import Controller, MessageAction
from explorer.app.study.changes import Change
from explorer.gui.kit import dialogs
from explorer.io.meshes.colours import file_name
from explorer.io.meshes.materials import namesakes
from explorer.io.meshes.opening import reopen
from explorer.io.pictures.formats import PICTURE_SUFFIXES
from explorer.mesh.glass import glass_parts
from explorer.mesh.material_options import ChosenTexture, MaterialOptions
from explorer.scene.source import OpenedMesh


class MaterialLoader:
    def __init__(self, controller: Controller, parent: QWidget) -> None:
        self._controller = controller
        self._study = controller.study
        self._parent = parent
        self._worker = controller.jobs.worker("Reloading the materials")
        controller.watch(Change.afresh, self._worker.cancel)

    def offers(self) -> list[MessageAction]:
        """For the note that is shown as a mesh opens."""
        scene = self._study.scene
        offers = []
        if (missing := scene.model.origin.missing_textures) and scene.source.path:
            offers.append(MessageAction("Choose the texture…", lambda: self.choose_texture(missing[0])))
        if scene.glass == "opaque" and glass_parts(scene.model):
            offers.append(MessageAction("Make the glass clear", lambda: self.set_glass("clear")))
        return offers

    def set_glass(self, glass: str) -> None:
        self._controller.attempt(lambda: self._study.update(glass=glass))

    def set_budget(self, budget: int) -> None:
        self._load(replace(self._study.scene.source.materials, cutout_budget=budget))

    def choose_texture(self, name: str) -> None:
        """Any others that are missing are looked for beside the picture that is chosen."""
        title = f"Choose a picture for {file_name(name)}"
        if (picture := dialogs.file_to_open(self._parent, title, {"Pictures": PICTURE_SUFFIXES})) is None:
            return
        scene = self._study.scene
        found = namesakes(list(scene.model.origin.missing_textures), list(picture.parent.glob("*")))
        chosen = (ChosenTexture(one, str(path)) for one, path in (found | {name: picture}).items())
        self._load(scene.source.materials.with_textures(*chosen))

    def _load(self, materials: MaterialOptions) -> None:
        source = self._study.scene.source
        source = replace(source, materials=materials.found_from(source.path) if source.path else materials)
        self._worker.submit(lambda _: reopen(source), self._take)

    def _take(self, opened: OpenedMesh) -> None:
        self._study.reload(opened)
        lines = [f"Reloaded {opened.mesh.name}.", *self._study.mesh.warnings]
        self._controller.tell("\n".join(lines), *self.offers())
