# shellcheck shell=bash
have git || apt_install git
need_newest_home_assistant
