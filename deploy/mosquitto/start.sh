#!/bin/sh
# Starts the Compose stack's Mosquitto, with the daemon's account. Accounts added later are kept.
set -eu

accounts=/mosquitto/data/passwords
if [ ! -e $accounts ]; then
    (umask 077 && echo "tailswap:$(cat /run/secrets/mqtt/password)" >$accounts.new)
    mosquitto_passwd -U $accounts.new
    mv $accounts.new $accounts
fi
exec mosquitto -c /mosquitto/config/mosquitto.conf
