"""Tables and workers load modules by name, which PyInstaller cannot follow."""

from PyInstaller.utils.hooks import collect_data_files, collect_submodules

hiddenimports = collect_submodules("packager", lambda name: ".pyinstaller" not in name)
datas = collect_data_files("packager", excludes=["workers"])
