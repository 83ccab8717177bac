package dev.stark.agent.pod;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.agent.image.IdMap;
import dev.stark.agent.image.ImageMount;
import dev.stark.agent.image.PodFacts;
import dev.stark.agent.linux.Ownership;
import dev.stark.agent.pack.PackRunner;
import dev.stark.agent.process.Helper;
import dev.stark.agent.process.Launch;
import dev.stark.agent.process.RunAs;
import dev.stark.agent.process.Sandbox;
import dev.stark.crypto.OpenedSecrets;
import dev.stark.domain.container.Containers;
import dev.stark.domain.decision.Rejections;
import dev.stark.domain.secret.SecretLayout;
import dev.stark.domain.secret.SecretValues;
import dev.stark.schemas.pack.PackRef;
import dev.stark.schemas.pod.Container;
import dev.stark.schemas.pod.VolumeMount;
import dev.stark.schemas.secret.VolumeInjection;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** What one process of a container is started on: its secret files, mounts and variables. Closing removes them. */
final class ProcessEnvironment implements Closeable {
    /** In the process's folder, the delivery that it was started on. Given that one, this takes the folder over as it is. */
    static final String STARTED_ON = "sealed";

    private final boolean takenOver;
    private final Map<String, String> filesTakenOver = new HashMap<>();
    private final Predicate<String> shared;
    private final PodFacts pod;
    private final Container container;
    private final NodeResources machine;
    private final Path folder;
    private final Map<String, SecretFiles> secretFiles = new TreeMap<>();
    private final List<ImageMount> imageMounts = new ArrayList<>();
    private final Optional<HostsFile> hosts;
    private final SealedDelivery content;
    private final Launch launch;

    ProcessEnvironment(
            Container container,
            SealedDelivery latest,
            OpenedSecrets secrets,
            Optional<ReadyImage> image,
            Predicate<String> shared,
            NodeResources machine)
            throws IOException {
        this.shared = shared;
        this.takenOver = latest.file().endsWith(STARTED_ON);
        this.pod = latest.pod();
        this.container = container;
        this.machine = machine;
        this.folder = folderOf(pod, container, machine);
        try {
            content = takenOver
                    ? latest
                    : latest.linkedAt(PrivateFiles.createDirectories(folder).resolve(STARTED_ON));
            hosts = image.isEmpty() && machine.launcher().isolates()
                    ? Optional.of(new HostsFile(folder.resolve("hosts"), pod.namespace(), machine.resolver()))
                    : Optional.empty();
            List<Launch.Mount> mounts = writeSecrets(secrets, image);
            launch = (image.isPresent() ? inImage(mounts, secrets, image.get()) : onHost(mounts, secrets))
                    .taking(
                            container.getName().equals(pod.spec().getContainerName())
                                    ? pod.spec().getInteraction()
                                    : null);
        } catch (IOException e) {
            close();
            throw e;
        }
    }

    static Path folderOf(PodFacts pod, Container container, NodeResources machine) {
        boolean first = container.getName().equals(pod.spec().getContainerName());
        return machine.runtimeDirectory().resolve(pod.id() + (first ? "" : "+" + container.getName()));
    }

    /** Why a process cannot be started yet. Unlike a failure, it may pass by itself. */
    static Optional<String> obstacle(PodFacts pod, NodeResources machine) {
        if (Containers.haveImages(pod.spec()) && machine.images().isEmpty()) {
            return Optional.of("it has an image, and its node's agent was started without --images");
        }
        if (!Containers.haveImages(pod.spec())
                && RunAs.of(pod.spec().getProcess())
                        .filter(ids -> !allows(ids.user(), machine) || !allows(ids.group(), machine))
                        .isPresent()) {
            return Optional.of("its user or group is not in the node's --user-range");
        }
        Optional<String> volume = Containers.mounts(pod.spec())
                .filter(mount -> !machine.volumes().mayMount(mount, pod.namespace()))
                .flatMap(mount -> Stream.ofNullable(mount.getVolume()))
                .map(name -> "the node has no volume " + Rejections.quote(name) + " that this namespace may mount")
                .findFirst();
        return volume.or(() -> Optional.ofNullable(pod.spec().getPack())
                .filter(pack -> !machine.packs().has(pack))
                .map(pack -> machine.packs().whyMissing()));
    }

    private static boolean allows(int id, NodeResources machine) {
        return machine.users().filter(range -> range.has(id)).isPresent();
    }

    /** What it was started on, whatever has been delivered since. */
    SealedDelivery content() {
        return content;
    }

    /** Its secret variables are wiped once the process has started. */
    Launch launch() {
        return launch;
    }

    /** By mount path, a digest of the files that an earlier agent left there, which may be newer than {@link #content}. */
    Map<String, String> filesTakenOver() {
        return filesTakenOver;
    }

    List<ImageMount> imageMounts() {
        return imageMounts;
    }

    /** Only a pod in the sandbox has one. */
    Optional<HostsFile> hosts() {
        return hosts;
    }

    SecretFiles filesAt(String mountPath) {
        return requireNonNull(secretFiles.get(mountPath));
    }

    boolean isSingleFile(String mountPath) {
        return container.getSecrets().stream()
                .anyMatch(binding -> binding.getSubPath() != null
                        && binding.getInjection() != null
                        && binding.getInjection().getMode() instanceof VolumeInjection volume
                        && volume.getMountPath().equals(mountPath));
    }

    @Override
    public void close() throws IOException {
        // Only if taking a process over has failed is there one left.
        Helper.find(folder).ifPresent(Helper::end);
        PrivateFiles.deleteTree(folder);
    }

    /** With an image, the registry logins are the node's to use, and not the container's. */
    private List<Launch.Mount> writeSecrets(OpenedSecrets secrets, Optional<ReadyImage> image) throws IOException {
        Optional<SecretFiles.Owner> owner = image.map(ReadyImage::image)
                .map(prepared -> {
                    Integer fsGroup = pod.spec().getFsGroup();
                    return new SecretFiles.Owner(
                            IdMap.onNode(prepared.user()),
                            IdMap.onNode(requireNonNullElse(fsGroup, prepared.group())),
                            0444,
                            fsGroup == null ? 0 : 0440);
                })
                .or(() -> RunAs.of(container.getProcess())
                        .map(ids -> new SecretFiles.Owner(ids.user(), ids.group(), 0400, 0)));
        List<Launch.Mount> mounts = new ArrayList<>();
        for (Map.Entry<String, SecretValues> mount : secrets.mounts().entrySet()) {
            if (image.isEmpty() || !mount.getKey().equals(SecretLayout.DOCKER_DIRECTORY)) {
                SecretFiles files = new SecretFiles(folder.resolve("secrets-" + secretFiles.size()), owner);
                if (takenOver) {
                    try (SecretValues found = files.takeOver()) {
                        filesTakenOver.put(mount.getKey(), SealedDelivery.print(found));
                    }
                } else {
                    files.write(mount.getValue(), secrets.modesAt(mount.getKey()));
                }
                secretFiles.put(mount.getKey(), files);
                Path source = isSingleFile(mount.getKey())
                        ? files.current()
                                .resolve(mount.getValue().keys().iterator().next())
                        : files.directory();
                mounts.add(new Launch.Mount(source, mount.getKey(), false));
            }
        }
        return mounts;
    }

    private Launch inImage(List<Launch.Mount> mounts, OpenedSecrets secrets, ReadyImage image) throws IOException {
        for (VolumeMount mount : container.getMounts()) {
            imageMounts.add(
                    new ImageMount(mount, mount.getHostPath() == null ? directoryOf(mount) : null, mayClaim(mount)));
        }
        Map<String, String> plain = PodVariables.inImage(
                pod,
                container,
                content.externals(),
                machine.name(),
                image.enclosure().address());
        return new Launch(List.of(), plain, secrets.env(), folder, mounts, machine.tmpMegabytes());
    }

    private Launch onHost(List<Launch.Mount> mounts, OpenedSecrets secrets) throws IOException {
        for (VolumeMount mount : container.getMounts()) {
            Path directory = directoryOf(mount);
            if (mayClaim(mount)) {
                claim(directory);
            }
            mounts.add(new Launch.Mount(directory, mount.getMountPath(), !mount.getReadOnly()));
        }
        String root = machine.launcher().rootOf(folder);
        Map<String, String> plain = PodVariables.onHost(pod, container, content.externals(), machine.name(), root);
        if (secretFiles.containsKey(SecretLayout.DOCKER_DIRECTORY)) {
            plain.put("DOCKER_CONFIG", root + SecretLayout.DOCKER_DIRECTORY);
        }
        if (hosts.isPresent()) {
            hosts.get().write(content.externals());
            Files.setAttribute(hosts.get().directory(), "unix:mode", 0755);
            mounts.add(new Launch.Mount(hosts.get().directory(), Sandbox.HOSTS_DIRECTORY, false));
        }
        PackRef pack = pod.spec().getPack();
        if (pack != null) {
            mounts.addAll(machine.packs().mounts(pack));
        }
        List<String> command = pack == null
                ? container.getCommand()
                : PackRunner.command(pod.id(), pack, pod.spec(), secretFiles.keySet(), root);
        return new Launch(command, plain, secrets.env(), folder, mounts, machine.tmpMegabytes());
    }

    /** A volume's files are not taken from a pod that runs on it. */
    private boolean mayClaim(VolumeMount mount) {
        return mount.getVolume() == null || !shared.test(mount.getVolume());
    }

    /** Gives the files to this pod's user if they are the agent's or another pod's. An owner that the operator chose stays. */
    private void claim(Path directory) throws IOException {
        RunAs agent = new RunAs(Ownership.userOf(folder), Ownership.groupOf(folder));
        RunAs own = RunAs.of(container.getProcess()).orElse(agent);
        int owner = Ownership.userOf(directory);
        if (owner != own.user() && (owner == agent.user() || IdMap.isOfAnImage(owner) || allows(owner, machine))) {
            Ownership.giveTree(directory, own.user(), own.group());
        }
    }

    /** An empty directory with no name is its container's alone. */
    private Path directoryOf(VolumeMount mount) throws IOException {
        if (mount.getVolume() != null) {
            return machine.volumes().open(mount.getVolume());
        }
        boolean first = container.getName().equals(pod.spec().getContainerName());
        String name = mount.getEmptyDirName() != null
                ? "shared." + mount.getEmptyDirName()
                : container.getMounts().indexOf(mount) + (first ? "" : "." + container.getName());
        return PrivateFiles.createDirectories(machine.scratch().resolve(pod.id() + "/" + name));
    }
}
