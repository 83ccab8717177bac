package dev.stark.cli.pod;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.stark.agent.volume.TarReader;
import dev.stark.agent.volume.TarWriter;
import dev.stark.cli.shell.CliFailure;
import dev.stark.cli.shell.ClientVerb;
import dev.stark.cli.shell.ExitCode;
import dev.stark.client.PodStream;
import dev.stark.client.PodsClient;
import dev.stark.client.StarkException;
import dev.stark.protocol.link.StreamMessage;
import dev.stark.protocol.link.TaskException;
import java.io.BufferedOutputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
        name = "cp",
        description = "Copy a file or a directory into or out of a pod, with the container's tar.",
        footer = {
            "  stark pod cp 3f2a91c0:/app/logs/app.log ./app.log",
            "  stark pod cp ./site web:/usr/share/nginx/ -c nginx"
        })
final class PodCopy extends ClientVerb {
    private static final String NEEDS_TAR = "'pod cp' needs tar in the container";

    @Mixin
    private ContainerOption container = new ContainerOption();

    @Parameters(index = "0", paramLabel = "FROM", description = "A local path, or POD:PATH.")
    private String from = "";

    @Parameters(
            index = "1",
            paramLabel = "TO",
            description = "POD:PATH, or a local path. If it is a directory, the copy goes into it.")
    private String to = "";

    /**
     * A path in a pod.
     *
     * @param name its last part, or "." if it has none, as in "/" and "logs/.."
     */
    private record PodPath(UUID pod, String whole, String directory, String name) {}

    @Override
    protected void run() throws IOException, InterruptedException {
        if (isInPod(from) == isInPod(to) || from.isEmpty() || to.isEmpty()) {
            throw CliFailure.invalid(
                    "one path must be POD:PATH and the other local; start a local path that has a colon with ./");
        }
        if (isInPod(from)) {
            download(stark().pods(), podPath(from));
        } else {
            upload(stark().pods(), podPath(to));
        }
    }

    private void download(PodsClient pods, PodPath source) throws IOException {
        Path local = Path.of(to);
        if (to.endsWith("/") && !Files.isDirectory(local)) {
            throw CliFailure.invalid(to + " is not a directory");
        }
        Path target = Files.isDirectory(local)
                ? local.toRealPath().resolve(source.name()).normalize()
                : local.toAbsolutePath();
        try (CopyStaging staging = new CopyStaging(target, source.name())) {
            fetch(pods, source, "-cf", staging.emptyDirectory());
            if (staging.holdsOnlyALink()) {
                // As a secret's file is. Its link would lead nowhere here.
                fetch(pods, source, "-chf", staging.emptyDirectory());
            }
            staging.moveIntoPlace(terminal()::warn);
        }
    }

    private void fetch(PodsClient pods, PodPath source, String options, Path directory) throws IOException {
        Complaints complaints = new Complaints();
        try (PodStream tar =
                tar(pods, source.pod(), complaints, options, "-", "-C", source.directory(), "./" + source.name())) {
            try {
                TarReader.unpack(tar.output(), directory, "the target");
            } catch (TaskException e) {
                if (tar.output().read() < 0) {
                    check(tar.awaitExit(), complaints);
                }
                throw new CliFailure(
                        ExitCode.FAILED, "nothing was copied, as the pod's archive was refused: " + e.getMessage());
            }
            check(tar.awaitExit(), complaints);
        }
    }

    private void upload(PodsClient pods, PodPath target) throws IOException {
        Path source = Path.of(from).toRealPath();
        if (!Files.isRegularFile(source) && !Files.isDirectory(source)) {
            throw CliFailure.invalid(from + " is neither a file nor a directory; pipe it into 'stark pod exec -i'");
        }
        boolean into = isDirectory(pods, target.pod(), target.whole());
        boolean mustExist = target.whole().endsWith("/") || target.name().equals(".");
        if (!into && (mustExist || !isDirectory(pods, target.pod(), target.directory()))) {
            throw new CliFailure(
                    ExitCode.NOT_FOUND,
                    "the pod has no directory " + (mustExist ? target.whole() : target.directory()));
        }
        String name = into ? lastPart(from) : target.name();
        Complaints complaints = new Complaints();
        // With -o the files belong to the container's user, and not to the owner that the archive names.
        try (PodStream tar =
                tar(pods, target.pod(), complaints, "-xof", "-", "-C", into ? target.whole() : target.directory())) {
            check(
                    StreamInput.feed(
                            tar,
                            input -> {
                                OutputStream buffered = new BufferedOutputStream(input, StreamMessage.MAX_DATA_BYTES);
                                TarWriter.writeAs(source, name, buffered);
                                buffered.flush();
                            },
                            tar::awaitExit),
                    complaints);
        }
    }

    /** Only a directory can be made tar's working directory. So the container needs no other program. */
    private boolean isDirectory(PodsClient pods, UUID pod, String path) throws IOException {
        Complaints complaints = new Complaints();
        try (PodStream tar = tar(pods, pod, complaints, "-cf", "/dev/null", "-C", path, "/dev/null")) {
            int exitCode = tar.awaitExit();
            // Anything above 2 is not tar's own answer.
            check(exitCode <= 2 ? 0 : exitCode, complaints);
            return exitCode == 0;
        }
    }

    private PodStream tar(PodsClient pods, UUID pod, OutputStream errors, String... arguments) {
        List<String> command =
                Stream.concat(Stream.of("tar"), Stream.of(arguments)).toList();
        try {
            return pods.execWithInput(pod, container.name(), command, null, errors);
        } catch (StarkException e) {
            if (String.valueOf(e.getMessage()).contains("\"tar\"")) {
                throw new CliFailure(ExitCode.FAILED, NEEDS_TAR + ": " + e.getMessage());
            }
            throw e;
        }
    }

    private void check(int exitCode, Complaints complaints) {
        String said = complaints.toString(UTF_8).strip().lines().collect(Collectors.joining("; "));
        // GNU tar says so of a log that is being written, and has then copied it up to its earlier length.
        if (exitCode == 1
                && !said.isEmpty()
                && complaints.toString(UTF_8).lines().allMatch(line -> line.endsWith("file changed as we read it"))) {
            terminal().warn(said);
        } else if (exitCode != 0) {
            String what = exitCode == 126 || exitCode == 127 || said.contains("executable file not found")
                    ? NEEDS_TAR
                    : "tar in the pod exited with " + exitCode;
            throw new CliFailure(ExitCode.FAILED, said.isEmpty() ? what : what + ": " + said);
        }
    }

    private static boolean isInPod(String path) {
        return path.matches("(?s)[^/:]+:.*");
    }

    private PodPath podPath(String text) throws IOException, InterruptedException {
        String[] parts = text.split(":", 2);
        String whole = parts[1].isEmpty() ? "." : parts[1];
        String name = lastPart(whole);
        String parent = whole.replaceFirst("[^/]*/*\\z", "");
        return new PodPath(
                PodVerb.find(stark(), parts[0]).id(),
                whole,
                name.equals(".") ? whole : parent.isEmpty() ? "." : parent,
                name);
    }

    private static String lastPart(String path) {
        String name = String.valueOf(requireNonNullElse(Path.of(path).getFileName(), "."));
        return name.equals("..") ? "." : name;
    }

    /** The start of what tar says. */
    private static final class Complaints extends ByteArrayOutputStream {
        private static final int MAX_BYTES = 2048;

        @Override
        public synchronized void write(byte[] bytes, int offset, int length) {
            super.write(bytes, offset, Math.min(length, MAX_BYTES - count));
        }
    }
}
