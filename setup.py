"""Compile each module that has a .pxd beside it. All else is in pyproject.toml."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

SANITIZE = os.environ.get("KPATHS_SANITIZE") == "1"
KERNELS = Path("src/kpaths/kernels")

MACROS = [("Py_LIMITED_API", "0x030B0000"), ("CYTHON_LIMITED_API", "1")]
COMPILE = ["-std=c++17", "-O2", "-g0", "-ffp-contract=off"]
LINK = []
if SANITIZE:
    MACROS += [("KPATHS_CHECK_BOUNDS", "1"), ("_GLIBCXX_ASSERTIONS", "1")]
    COMPILE += ["-O1", "-g1", "-fsanitize=address", "-fno-omit-frame-pointer"]
    LINK += ["-fsanitize=address"]

extensions = [
    Extension(
        ".".join(header.relative_to(root).with_suffix("").parts),
        [str(header.with_suffix(".py"))],
        language="c++",
        include_dirs=[str(KERNELS), str(header.parent)],
        depends=[str(KERNELS / "array.h"), *map(str, header.parent.glob("*.h"))],
        define_macros=[*MACROS],
        extra_compile_args=COMPILE,
        extra_link_args=LINK,
        py_limited_api=True,
    )
    for root in (Path("src"), Path("plpython"))
    for header in sorted(root.rglob("*.pxd"))
    if header.with_suffix(".py").exists()
]

# Cython's worker processes may import this file again.
if __name__ == "__main__":
    setup(
        ext_modules=cythonize(
            extensions,
            nthreads=os.cpu_count() or 1,
            build_dir="build/cython",
            include_path=["src", "plpython"],
            compiler_directives={
                "language_level": 3,
                "infer_types": True,
                "cdivision": True,
                "auto_pickle": False,
            },
        ),
        options={
            "bdist_wheel": {"py_limited_api": "cp311"},
            "build_ext": {"parallel": os.cpu_count()},
        },
    )
