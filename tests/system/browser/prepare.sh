# shellcheck shell=bash
[[ -n ${CHROMIUM:-} ]] || have chromium || apt_install chromium fonts-dejavu-core
need_newest_home_assistant
