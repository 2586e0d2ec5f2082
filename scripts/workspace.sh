# Sourced by the other scripts: which ROS 2 to use, and where its environment and the build are kept.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd -P)

# The choice is exported, because inside with-ros the wheels look like a sourced ROS 2.
if [ -z "${ROBUSTNESS_ROS_FLAVOR:-}" ]; then
    if [ -n "${ROS_DISTRO:-}" ] && [ -n "${AMENT_PREFIX_PATH:-}" ]; then
        export ROBUSTNESS_ROS_FLAVOR=$ROS_DISTRO
    else
        export ROBUSTNESS_ROS_FLAVOR=wheels
    fi
fi
workspace=$root/.workspace/$ROBUSTNESS_ROS_FLAVOR
venv=$workspace/venv

fail() {
    echo "error: $*" >&2
    exit 2
}

# Puts the virtual environment, and with it the wheels' ROS 2, on the search paths.
enter_venv() {
    export VIRTUAL_ENV=$venv PATH=$venv/bin:$PATH
    # Nothing is byte-compiled at installation, so each module must be on its first import.
    unset PYTHONDONTWRITEBYTECODE
    if [ "$ROBUSTNESS_ROS_FLAVOR" = wheels ]; then
        export AMENT_PREFIX_PATH=$venv CMAKE_PREFIX_PATH=$venv
    fi
}

# Prints the library's requirements, which have their one home in setup.cfg.
library_requirements() {
    "$1" -c 'import configparser, sys
config = configparser.ConfigParser()
config.read(sys.argv[1])
print(config["options"]["install_requires"])' "$root/setup.cfg"
}

# Usage: install_with_uv VENV ARGUMENT...
# Several times faster than pip. Fails where pip's settings choose an index, which uv would pass over.
install_with_uv() {
    [[ $("$1/bin/python" -m pip config list) != *.index-url=* ]] &&
        { [ -x "$1/bin/uv" ] || "$1/bin/python" -m pip install --quiet --only-binary :all: uv; } &&
        "$1/bin/uv" pip install --quiet --python "$1/bin/python" "${@:2}"
}
