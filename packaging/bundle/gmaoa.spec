# PyInstaller's recipe for the desktop bundle. packaging/build-bundle runs it.
import re

from PyInstaller.utils.hooks import collect_data_files, collect_dynamic_libs, collect_submodules, copy_metadata

UNWANTED = re.compile(r"cbc_dist_debug|cbc_dist[^/]*/(bin|include|share)/|__pycache__")

analysis = Analysis(
    ["launcher.py"],
    datas=[
        *collect_data_files("gmaoa_gui"),
        *collect_data_files("mip"),
        *collect_data_files("cbcbox", excludes=["*debug*"]),
        *copy_metadata("gmaoa"),
        *copy_metadata("numba"),
        *copy_metadata("mip"),
    ],
    binaries=collect_dynamic_libs("cbcbox", search_patterns=["libCbc.so"]),
    hiddenimports=[*collect_submodules("gmaoa_gui"), "mip.cbc", "cbcbox"],
    excludes=["tkinter", "distributed", "OpenGL"],
    hooksconfig={"matplotlib": {"backends": ["svg"]}},
    # numba keeps compiled kernels only for sources that it can see.
    module_collection_mode={"gmaoa_gui": "py"},
)
program = EXE(PYZ(analysis.pure), analysis.scripts, exclude_binaries=True, name="gmaoa")
parts = (part for part in (*analysis.binaries, *analysis.datas) if not UNWANTED.search(part[0]))
COLLECT(program, list(parts), name="gmaoa")
