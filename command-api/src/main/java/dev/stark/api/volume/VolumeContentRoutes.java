package dev.stark.api.volume;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stark.api.access.Access;
import dev.stark.api.route.Call;
import dev.stark.api.route.Reply;
import dev.stark.api.route.Route;
import dev.stark.domain.state.State;
import dev.stark.events.command.CommandBus;
import dev.stark.events.command.Refusal;
import dev.stark.events.command.Sender;
import dev.stark.events.concurrent.FairShareLimit;
import dev.stark.gateway.task.NodeTasks;
import dev.stark.gateway.task.TaskTarget;
import dev.stark.projector.ReadModels;
import dev.stark.protocol.link.Channel;
import dev.stark.protocol.link.Task;
import dev.stark.schemas.node.Node;
import dev.stark.schemas.volume.TransferVolume;
import dev.stark.schemas.volume.Volume;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveInputStream;

/** The contents of volumes. They stream between the caller and the node, and only the fact is an event. */
public final class VolumeContentRoutes {
    private static final String TAR = "application/x-tar";

    /** The JSON form is built in memory. */
    private static final int MAX_JSON_TAR_BYTES = 16 * 1024 * 1024;

    private final ReadModels reads;
    private final CommandBus bus;
    private final NodeTasks tasks;
    private final FairShareLimit jsonDownloads = new FairShareLimit(3);

    public VolumeContentRoutes(ReadModels reads, CommandBus bus, NodeTasks tasks) {
        this.reads = reads;
        this.bus = bus;
        this.tasks = tasks;
    }

    public List<Route> routes() {
        return List.of(
                Route.of("GET", VolumeRoutes.ONE + "/download", Access.WRITER, this::download),
                Route.of("POST", VolumeRoutes.ONE + "/upload", Access.WRITER, this::upload)
                        .withStreamedBody()
                        .taking("nodeId", "replace"));
    }

    private CompletableFuture<Reply> download(Call call) {
        boolean tar = call.accepts(TAR);
        return record(
                call,
                false,
                (node, volume) -> tar
                        ? tasks.stream(node, new Task.Download(volume.getName(), volume.getId()))
                                .thenApply(output -> Reply.streamed(TAR, output))
                        : tasks.run(
                                node,
                                new Task.Download(volume.getName(), volume.getId()),
                                channel -> Reply.ok(Map.of(
                                        "volumeName", volume.getName(), "files", files(channel, node.caller())))));
    }

    private CompletableFuture<Reply> upload(Call call) {
        boolean replace = call.flag("replace");
        return record(
                call,
                true,
                (node, volume) ->
                        tasks.run(node, new Task.Upload(volume.getName(), volume.getId(), replace), channel -> {
                            long bytes = call.streamedBody().transferTo(channel.out());
                            channel.end();
                            // The node ends its side once the files are in place.
                            channel.in().transferTo(OutputStream.nullOutputStream());
                            return Reply.ok("bytes", bytes);
                        }));
    }

    private CompletableFuture<Reply> record(
            Call call, boolean upload, BiFunction<TaskTarget, Volume, CompletableFuture<Reply>> transfer) {
        Node node = VolumeRoutes.nodeOf(call, reads);
        Volume volume = VolumeRoutes.find(call, node, reads);
        TaskTarget connection = tasks.reach(call.caller().id(), node.getId(), node.getName());
        return bus.execute(
                        Sender.of(call.actor()),
                        State.CLUSTER_STREAM,
                        new TransferVolume(node.getId(), volume.getName(), upload),
                        Volume.class)
                .thenCompose(recorded -> transfer.apply(connection, volume));
    }

    private List<Entry> files(Channel channel, String caller) throws IOException {
        if (!jsonDownloads.tryTake(caller, 1)) {
            throw Refusal.ofStatus(429, "too many downloads as JSON are in progress; try again, or ask for a tar");
        }
        try {
            byte[] archive = channel.awaitAccepted() > MAX_JSON_TAR_BYTES
                    ? null
                    : channel.in().readNBytes(MAX_JSON_TAR_BYTES + 1);
            if (archive == null || archive.length > MAX_JSON_TAR_BYTES) {
                throw Refusal.ofStatus(
                        413, "the volume is past the 16 MiB that a download as JSON may have; ask for Accept: " + TAR);
            }
            List<Entry> files = new ArrayList<>();
            TarArchiveInputStream tar = new TarArchiveInputStream(new ByteArrayInputStream(archive), UTF_8.name());
            for (TarArchiveEntry entry = tar.getNextEntry(); entry != null; entry = tar.getNextEntry()) {
                if (!entry.isDirectory() && !entry.isSymbolicLink() && !entry.isSparse()) {
                    files.add(new Entry(entry.getName(), Base64.getEncoder().encodeToString(tar.readAllBytes())));
                }
            }
            return files;
        } finally {
            jsonDownloads.giveBack(caller, 1);
        }
    }

    private record Entry(String path, String data) {}
}
