package dev.stark.agent.process;

import dev.stark.agent.disk.PrivateFiles;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** The part of this machine's files that a sandbox sees, read-only. All else is absent. */
public final class HostView {
    private static final List<String> SYSTEM =
            List.of("/usr", "/bin", "/sbin", "/lib", "/lib32", "/lib64", "/libx32", "/opt");

    /** Of /etc only what programs need, since a pod has the agent's user id and /etc holds that user's keys. */
    private static final String ETC =
            "{alternatives,ca-certificates,crypto-policies,fonts,gai.conf,group,host.conf,java*,ld.so.*,localtime,mime.types,nsswitch.conf,os-release,passwd,protocols,python*,resolv.conf,services,terminfo,timezone}";

    private static final List<String> TRUST = List.of(
            "/etc/ssl/certs",
            "/etc/ssl/cert.pem",
            "/etc/ssl/openssl.cnf",
            "/etc/pki/ca-trust",
            "/etc/pki/tls/certs",
            "/etc/pki/tls/cert.pem");

    private final List<Path> visible;
    private final List<Path> hidden;

    /** @param hidden directories to cover even where they lie inside a visible one */
    public HostView(List<Path> exposed, List<Path> hidden) throws IOException {
        List<Path> all = new ArrayList<>();
        Stream.concat(SYSTEM.stream(), TRUST.stream()).map(Path::of).forEach(all::add);
        try (DirectoryStream<Path> etc = Files.newDirectoryStream(Path.of("/etc"), ETC)) {
            etc.forEach(all::add);
        }
        all.addAll(exposed);
        this.visible = all.stream().filter(Files::exists).toList();
        this.hidden = new ArrayList<>();
        for (Path directory : hidden) {
            if (Files.exists(directory)) {
                this.hidden.add(directory.toRealPath());
            }
        }
    }

    boolean shows(Path file) {
        return visible.stream().anyMatch(file::startsWith);
    }

    /**
     * Bubblewrap's arguments for this view, leaving room for the given mount points.
     *
     * @param sized whether it has --size, which keeps a pod from filling what covers a hidden directory
     */
    List<String> arguments(List<Path> mountPoints, boolean sized) throws IOException {
        List<String> arguments = new ArrayList<>();
        for (Path path : visible) {
            bind(path, mountPoints, arguments);
        }
        for (Path path : visible) {
            Path real = path.toRealPath();
            for (Path secret : hidden) {
                // A visible path may be a link, so the hidden directory is covered where the pod would meet it.
                if (secret.startsWith(real)) {
                    arguments.addAll(sized ? List.of("--size", "4096") : List.of());
                    arguments.addAll(List.of(
                            "--tmpfs", path.resolve(real.relativize(secret)).toString()));
                }
            }
        }
        return arguments;
    }

    /** No mount point can be made in a read-only bind, so a directory on the way to one is bound entry by entry. */
    private static void bind(Path path, List<Path> mountPoints, List<String> arguments) throws IOException {
        if (mountPoints.stream().anyMatch(path::startsWith)) {
            return;
        }
        if (mountPoints.stream().noneMatch(point -> point.startsWith(path))) {
            arguments.addAll(List.of("--ro-bind-try", path.toString(), path.toString()));
        } else if (Files.isDirectory(path)) {
            for (Path entry : PrivateFiles.list(path)) {
                if (Files.isSymbolicLink(entry) && mountPoints.stream().noneMatch(point -> point.startsWith(entry))) {
                    arguments.addAll(
                            List.of("--symlink", Files.readSymbolicLink(entry).toString(), entry.toString()));
                } else {
                    bind(entry, mountPoints, arguments);
                }
            }
        }
    }
}
