#!/usr/bin/env bash
# Makes the Compose stack's passwords in the folder given, once, and the files that hold them for
# each server. Each subfolder is a volume that only the containers which need it mount, so its
# files are readable by whichever user those run as.
set -euo pipefail
cd "$1"
umask 022

for name in kafka mqtt metrics; do
    mkdir -p $name
    [[ -s $name/password ]] || od -An -N24 -tx1 /dev/urandom | tr -d ' \n' >$name/password
done

password=$(<kafka/password)
login="org.apache.kafka.common.security.plain.PlainLoginModule required"
login+=" username=\"tailswap\" password=\"$password\""
echo "KafkaServer { $login user_tailswap=\"$password\"; };" >kafka/jaas.conf
printf '%s\n' security.protocol=SASL_PLAINTEXT sasl.mechanism=PLAIN "sasl.jaas.config=$login;" \
    >kafka/client.properties

# Prometheus takes only a bcrypt hash. The password is random, so the cost can be low.
salt=$(od -An -N11 -tx1 /dev/urandom | tr -d ' \n')
hash=$(perl -e 'print crypt(<STDIN>, $ARGV[0])' "\$2b\$05\$$salt" <metrics/password)
[[ $hash == "\$2b\$"* ]] || { echo "make-secrets.sh: this system has no bcrypt" >&2 && exit 1; }
echo "basic_auth_users: {tailswap: '$hash'}" >metrics/web.yml
