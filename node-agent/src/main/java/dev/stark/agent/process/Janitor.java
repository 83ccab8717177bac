package dev.stark.agent.process;

import dev.stark.agent.disk.PrivateFiles;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;

/** A small shell process that acts when the agent has ended, even by {@code kill -9}. Its input ends when the agent does. */
final class Janitor {
    private static final String FOLDER = "janitor";
    private static final Duration PATIENCE = Duration.ofSeconds(10);

    /**
     * Unless there are pods to keep, it kills all processes and removes the directory. If they are, it stands in for the agent: it keeps the last
     * megabyte of each output, so that no pod blocks on a full pipe, and removes the secret files of a pod that has ended. A pipe
     * is read by cat, since tail writes only once its input ends. SIGUSR1 dismisses it.
     */
    private static final String SCRIPT = """
            trap '' HUP INT TERM
            read -r _
            runs() {
              read -r pid started <"$1/pid" && read -r stat <"/proc/$pid/stat" || return 1
              set -- ${stat##*) }
              [ "$1" != Z ] && [ "${started##*/}" = "${20}" ]
            }
            if [ -e "$1/kept" ] && ls "$1"/*.sealed; then
              trap 'dismissed=1' USR1
              for notes in "$1"/*/keeper; do
                runs "$notes" || continue
                for pipe in 5 6; do
                  sh -c 'echo $$ >>"$0"; exec cat' "$1/janitor/readers" <"/proc/$pid/fd/$pipe" | tail -c 1048576 >>"$notes/missed-$pipe" &
                done
              done
              : >"$1/janitor/standing-in"
              while [ -z "${dismissed:-}" ] && [ -d "$1" ]; do
                for folder in "$1"/*/; do
                  [ ! -d "$folder/secrets-0" ] || runs "$folder" || rm -rf "$folder"/secrets-*
                done
                sleep 1 &
                wait $!
              done
              kill -s KILL $!
              while read -r pid; do
                read -r stat <"/proc/$pid/stat" && set -- "$1" ${stat##*) } && [ "$5" = $$ ] && kill -s KILL "$pid"
              done <"$1/janitor/readers"
              wait
              exit
            fi
            for file in "$1"/*/pid; do
              [ "$file" != "$1/janitor/pid" ] && read -r pid _ <"$file" && { kill -s KILL -- "-$pid" || kill -s KILL "$pid"; }
            done
            chmod -R u+rwX "$1"
            rm -rf "$1"
            """;

    private final Process process;

    Janitor(Path directory) throws IOException {
        ProcessBuilder builder = Programs.detached(
                        List.of("/bin/sh", "-c", SCRIPT, "stark-janitor", directory.toString()))
                .directory(new File("/"))
                .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                .redirectErrorStream(true);
        builder.environment().put("PATH", Programs.PATH);
        process = builder.start();
    }

    /** Lets the next agent find it. */
    void noteIn(Path directory) throws IOException {
        RuntimeDirectory.recordProcess(PrivateFiles.createDirectories(directory.resolve(FOLDER)), process.pid());
    }

    static boolean owns(Path folder) {
        return folder.endsWith(FOLDER);
    }

    /** Returns once the janitor of an earlier agent has written down what it read, and has ended. */
    static void dismissIn(Path directory) throws IOException {
        Path folder = directory.resolve(FOLDER);
        Optional<Helper> earlier = Helper.find(folder);
        Instant giveUp = Instant.now().plus(PATIENCE);
        while (earlier.filter(Helper::runs).isPresent() && Instant.now().isBefore(giveUp)) {
            if (Files.deleteIfExists(folder.resolve("standing-in"))) {
                Programs.signal("USR1", Long.toString(earlier.get().pid()));
            }
            LockSupport.parkNanos(Duration.ofMillis(10).toNanos());
        }
        earlier.ifPresent(Helper::end);
        PrivateFiles.deleteTree(folder);
    }

    /** Has it clean up now, and waits for that. */
    void cleanUp() throws IOException {
        process.getOutputStream().close();
        process.onExit().join();
    }
}
