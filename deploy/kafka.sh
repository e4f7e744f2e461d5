#!/usr/bin/env bash
# One Apache Kafka node on loopback, without Docker. Needs Java 17 and, the first time, Maven.
set -euo pipefail

usage() {
    cat <<'TEXT'
usage: kafka.sh COMMAND [OPTION]...

  start    start a node in the background, and wait until it is ready
  stop     stop the node that keeps its data in --dir
  run      run a node in the foreground
  fetch    only download Kafka, and print the folder that holds it

  --dir DIR               data, settings and log; a node restarts on what it finds there
  --port PORT             for clients (default 9092)
  --controller-port PORT  for the node's own use (default: the next port)
  --set NAME=VALUE        a broker property, over the defaults; may be repeated
  --scram USER:PASSWORD   a SCRAM account, made with new data; may be repeated

KAFKA_VERSION chooses the release, and KAFKA_JAVA_OPTIONS the heap and the like.
TEXT
}

fail() {
    echo "kafka.sh: $*" >&2
    exit 1
}

version=${KAFKA_VERSION:-4.1.1}
libs=${XDG_CACHE_HOME:-$HOME/.cache}/tailswap/kafka-$version
dir=${XDG_STATE_HOME:-$HOME/.local/state}/tailswap/kafka
port=9092
controller_port=
properties=()
accounts=()
# A small heap, and the compiler that starts soonest: this node is for trials and tests.
read -ra java_options <<<"${KAFKA_JAVA_OPTIONS:--Xmx768m -XX:+UseSerialGC -XX:TieredStopAtLevel=1}"
java=(java "${java_options[@]}" -Dorg.slf4j.simpleLogger.showDateTime=true
    -Dorg.slf4j.simpleLogger.dateTimeFormat=HH:mm:ss.SSS -cp "$libs/*")

fetch() {
    [[ -d $libs ]] && return
    command -v mvn >/dev/null || fail "Maven is needed to fetch Kafka. Run deploy/install-tools.sh"
    echo "Fetching Apache Kafka $version into $libs" >&2
    mkdir -p "$(dirname "$libs")"
    local work
    work=$(mktemp -d "$libs.XXXXXX")
    cat >"$work/pom.xml" <<POM
<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>tailswap</groupId><artifactId>broker</artifactId><version>1</version>
  <packaging>pom</packaging>
  <dependencies>
    <dependency>
      <groupId>org.apache.kafka</groupId><artifactId>kafka_2.13</artifactId>
      <version>$version</version>
    </dependency>
    <dependency>
      <groupId>org.slf4j</groupId><artifactId>slf4j-simple</artifactId><version>1.7.36</version>
    </dependency>
  </dependencies>
</project>
POM
    if ! mvn --batch-mode --file "$work/pom.xml" -DoutputDirectory="$work/${libs##*/}" \
        org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies >"$work/log" 2>&1; then
        tail -n 20 "$work/log" >&2
        rm -rf "$work"
        fail "Maven could not fetch Kafka $version"
    fi
    # The folder appears whole or not at all, whoever else is fetching.
    mv "$work/${libs##*/}" "$(dirname "$libs")/" 2>/dev/null || [[ -d $libs ]]
    rm -rf "$work"
}

configure() {
    local controller=127.0.0.1:${controller_port:-$((port + 1))}
    # Of two lines with one name, the later counts.
    printf '%s\n' \
        process.roles=broker,controller \
        node.id=1 \
        "controller.quorum.voters=1@$controller" \
        controller.listener.names=CONTROLLER \
        inter.broker.listener.name=PLAINTEXT \
        "listeners=PLAINTEXT://127.0.0.1:$port,CONTROLLER://$controller" \
        "log.dirs=$dir/data" \
        offsets.topic.num.partitions=1 \
        offsets.topic.replication.factor=1 \
        transaction.state.log.num.partitions=1 \
        transaction.state.log.replication.factor=1 \
        transaction.state.log.min.isr=1 \
        group.initial.rebalance.delay.ms=0 \
        group.min.session.timeout.ms=500 \
        broker.heartbeat.interval.ms=500 \
        broker.session.timeout.ms=4000 \
        log.cleaner.backoff.ms=500 \
        log.cleaner.dedupe.buffer.size=16777216 \
        ${properties[@]+"${properties[@]}"} >"$dir/server.properties"
}

prepare() {
    command -v java >/dev/null || fail "Java 17 or later is needed. Run deploy/install-tools.sh"
    mkdir -p "$dir"
    dir=$(cd "$dir" && pwd)
    running && fail "a node is already running in $dir. Stop it first"
    fetch
    # The data holds every plan, and the settings may hold passwords.
    umask 077
    configure
    [[ -f $dir/data/meta.properties ]] && return
    local cluster
    cluster=$(od -An -N11 -tx1 /dev/urandom | tr -d ' \n')
    "${java[@]}" kafka.tools.StorageTool format --cluster-id "$cluster" \
        --config "$dir/server.properties" ${accounts[@]+"${accounts[@]}"} >"$dir/format.log" 2>&1 ||
        fail "could not format $dir/data: $(tail -n 5 "$dir/format.log")"
}

# Process ids are reused, so the one on file counts only while it names this folder.
running() {
    [[ -f $dir/pid ]] && [[ $(ps -ww -o args= -p "$(<"$dir/pid")") == *"$dir/server.properties"* ]]
}

start() {
    prepare
    : >"$dir/kafka.log"
    nohup "${java[@]}" kafka.Kafka "$dir/server.properties" >>"$dir/kafka.log" 2>&1 </dev/null &
    local pid=$! deadline=$((SECONDS + 180))
    echo "$pid" >"$dir/pid"
    until grep -q "Kafka Server started" "$dir/kafka.log"; do
        if ! kill -0 "$pid" 2>/dev/null || ((SECONDS > deadline)); then
            kill -9 "$pid" 2>/dev/null || true
            grep -m 5 -E "ERROR|Exception" "$dir/kafka.log" >&2 || true
            fail "Kafka did not start. Its log is $dir/kafka.log"
        fi
        sleep 0.2
    done
    echo "Kafka $version is ready on 127.0.0.1:$port, with its data in $dir"
}

stop() {
    [[ -d $dir ]] && dir=$(cd "$dir" && pwd)
    if ! running; then
        echo "No node is running in $dir"
        return
    fi
    local pid deadline=$((SECONDS + 60))
    pid=$(<"$dir/pid")
    kill "$pid"
    while running; do
        ((SECONDS > deadline)) && kill -9 "$pid"
        sleep 0.2
    done
    rm -f "$dir/pid"
    echo "Kafka has stopped"
}

command=${1:-}
shift || true
while (($#)); do
    [[ $1 == -h || $1 == --help ]] && usage && exit
    (($# > 1)) || fail "${1%%=*} needs a value. See kafka.sh --help"
    [[ $1 != *port || $2 =~ ^[1-9][0-9]{0,4}$ ]] || fail "$1 needs a port number"
    case $1 in
    --dir) dir=$2 ;;
    --port) port=$2 ;;
    --controller-port) controller_port=$2 ;;
    --set) properties+=("$2") ;;
    --scram)
        for bits in 256 512; do
            accounts+=(--add-scram "SCRAM-SHA-$bits=[name=${2%%:*},password=${2#*:}]")
        done
        ;;
    *) fail "${1%%=*} is not an option. See kafka.sh --help" ;;
    esac
    shift 2
done

case $command in
start) start ;;
stop) stop ;;
run)
    prepare
    echo $$ >"$dir/pid"
    exec "${java[@]}" kafka.Kafka "$dir/server.properties"
    ;;
fetch) fetch && echo "$libs" ;;
-h | --help) usage ;;
*) usage >&2 && exit 2 ;;
esac
