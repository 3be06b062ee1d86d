"""Names the system package behind a library that cannot be loaded."""

_DEBIAN_PACKAGES = {"libMLIR.so": "libmlir-22", "libLLVM.so": "libllvm22", "libz.so": "zlib1g"}


def explain_import_error(error: ImportError) -> ImportError:
    for library, package in _DEBIAN_PACKAGES.items():
        if str(error).startswith(library):
            return ImportError(f"spttn needs the Debian package {package}: {error}")
    return error
