# Sourced by the scripts that run ppl-bench. Builds it if a source is newer than its jar,
# and sets $root, $java and $class_path.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
java=${JAVA_HOME:+$JAVA_HOME/bin/}java
jar=$root/ppl-bench/target/ppl-bench.jar
class_path=$jar:$root/ppl-bench/target/lib/*

sources=("$root"/pom.xml "$root"/ppl-core/src/audit "$root"/{ppl-build,ppl-api,ppl-shm,ppl-core,ppl-bench,examples}/{pom.xml,src/main})
if [[ ! -e $jar || -n $(find "${sources[@]}" -type f -newer "$jar" -print -quit) ]]; then
  echo "building ppl-bench" >&2
  mvn -B -q -f "$root/pom.xml" -Dquick -Dmaven.test.skip -pl ppl-bench -am package >&2
  touch "$jar"
fi
