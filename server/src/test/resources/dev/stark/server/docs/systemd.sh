# Stands in for the commands of the manual that need root. The system's directories are under $HOME.
mkdir -p "$HOME/opt" "$HOME/etc/systemd/system" "$HOME/var/lib" "$HOME/run"

useradd() { :; }
chown() { :; }

systemctl() {
  local unit=${*: -1}
  case $1 in
    enable | start) start_unit "$unit" ;;
    stop) stop_unit "$unit" ;;
    restart) stop_unit "$unit" && start_unit "$unit" ;;
    daemon-reload) ;;
    *) return 1 ;;
  esac
}

# Prints a setting of an installed unit, with its paths moved under $HOME.
unit_setting() {
  sed -n "s/^$2=-\?//p" "$HOME/etc/systemd/system/$1.service" | sed -E "s#(^|[ :])/(opt|etc|var)/#\1$HOME/\2/#g"
}

start_unit() {
  (
    export STARK_CGROUP_ROOT=$HOME/run # Keeps the agent away from the real control groups.
    variables=$(unit_setting "$1" EnvironmentFile)
    [ ! -e "$variables" ] || while IFS= read -r line; do export "$line"; done <"$variables"
    # Like systemd, it gives the service a copy of the credential.
    credential=$(unit_setting "$1" LoadCredential)
    if [ -n "$credential" ]; then
      export STARK_MASTER_KEY_FILE=$HOME/run/master.key
      cp "${credential#*:}" "$STARK_MASTER_KEY_FILE"
    fi
    eval "exec $(unit_setting "$1" ExecStart)"
  ) &
  echo $! >"$HOME/run/$1.pid"
}

stop_unit() {
  local pid
  pid=$(cat "$HOME/run/$1.pid")
  kill "$pid" || true
  wait "$pid" || true
}
