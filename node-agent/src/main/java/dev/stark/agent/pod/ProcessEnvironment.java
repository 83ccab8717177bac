package dev.stark.agent.pod;

import static java.util.Objects.requireNonNull;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.agent.pack.PackRunner;
import dev.stark.agent.process.Launch;
import dev.stark.agent.process.Programs;
import dev.stark.agent.process.Sandbox;
import dev.stark.crypto.OpenedPayload;
import dev.stark.domain.decision.Rejections;
import dev.stark.domain.external.ExternalServices;
import dev.stark.domain.secret.SecretLayout;
import dev.stark.domain.secret.SecretValues;
import dev.stark.schemas.pack.PackRef;
import dev.stark.schemas.pod.PodSpec;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.UUID;
import java.util.stream.Stream;

/** What one process of a pod is started on: its secret files, mounts and variables. Closing removes them. */
final class ProcessEnvironment implements Closeable {
    private final Path folder;
    private final Map<String, SecretFiles> secretFiles = new TreeMap<>();
    private final HostsFile hosts;
    private final SealedDelivery content;
    private final Launch launch;

    ProcessEnvironment(
            UUID podId, String namespace, SealedDelivery latest, OpenedPayload payload, NodeResources machine)
            throws IOException {
        folder = machine.runtimeDirectory().resolve(podId.toString());
        try {
            content = latest.linkedAt(PrivateFiles.createDirectories(folder).resolve("sealed"));
            hosts = new HostsFile(folder.resolve("hosts"), namespace, machine.resolver());
            launch = prepare(podId, namespace, payload, machine);
        } catch (IOException e) {
            close();
            throw e;
        }
    }

    /** Why a process cannot be started yet. Unlike a failure, it may pass by itself. */
    static Optional<String> obstacle(String namespace, PodSpec spec, NodeResources machine) {
        Optional<String> volume = spec.getMounts().stream()
                .filter(mount -> !machine.volumes().mayMount(mount, namespace))
                .flatMap(mount -> Stream.ofNullable(mount.getVolume()))
                .map(name -> "the node has no volume " + Rejections.quote(name) + " that this namespace may mount")
                .findFirst();
        return volume.or(() -> Optional.ofNullable(spec.getPack())
                .filter(pack -> !machine.packs().has(pack))
                .map(pack -> machine.packs().whyMissing()));
    }

    /** What it was started on, whatever has been delivered since. */
    SealedDelivery content() {
        return content;
    }

    /** Its secret variables are wiped once the process has started. */
    Launch launch() {
        return launch;
    }

    HostsFile hosts() {
        return hosts;
    }

    SecretFiles filesAt(String mountPath) {
        return requireNonNull(secretFiles.get(mountPath));
    }

    @Override
    public void close() throws IOException {

        PrivateFiles.deleteTree(folder);
    }

    private Launch prepare(UUID podId, String namespace, OpenedPayload payload, NodeResources machine)
            throws IOException {
        PodSpec spec = payload.spec();
        List<Launch.Mount> mounts = new ArrayList<>();
        for (Map.Entry<String, SecretValues> mount : payload.secrets().mounts().entrySet()) {
            SecretFiles files = new SecretFiles(folder.resolve("secrets-" + secretFiles.size()));
            files.write(mount.getValue(), payload.secrets().modesAt(mount.getKey()));
            secretFiles.put(mount.getKey(), files);
            mounts.add(new Launch.Mount(files.directory(), mount.getKey(), false));
        }
        for (int i = 0; i < spec.getMounts().size(); i++) {
            String volume = spec.getMounts().get(i).getVolume();
            Path source = volume == null
                    ? PrivateFiles.createDirectories(machine.scratch().resolve(podId + "/" + i))
                    : machine.volumes().open(volume);
            mounts.add(new Launch.Mount(source, spec.getMounts().get(i).getMountPath(), true));
        }
        String root = machine.launcher().rootOf(folder);
        Map<String, String> plain = new TreeMap<>(Map.of("PATH", Programs.PATH, "HOME", root + "/tmp"));
        plain.putAll(ExternalServices.variables(payload.externals()));
        plain.putAll(spec.getEnv());
        plain.putAll(
                Map.of("STARK_POD_ID", podId.toString(), "STARK_POD_NAMESPACE", namespace, "STARK_POD_ROOT", root));
        if (secretFiles.containsKey(SecretLayout.DOCKER_DIRECTORY)) {
            plain.put("DOCKER_CONFIG", root + SecretLayout.DOCKER_DIRECTORY);
        }
        if (machine.launcher().isolates()) {
            hosts.write(payload.externals());
            mounts.add(new Launch.Mount(hosts.directory(), Sandbox.HOSTS_DIRECTORY, false));
        }
        PackRef pack = spec.getPack();
        if (pack != null) {
            mounts.addAll(machine.packs().mounts(pack));
        }
        List<String> command =
                pack == null ? spec.getCommand() : PackRunner.command(podId, pack, spec, secretFiles.keySet(), root);
        return new Launch(command, plain, payload.secrets().env(), folder, mounts, machine.tmpMegabytes());
    }
}
