package dev.stark.api.pack;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.stark.api.access.Access;
import dev.stark.api.pod.ResourceUsers;
import dev.stark.api.route.Call;
import dev.stark.api.route.Reply;
import dev.stark.api.route.Resource;
import dev.stark.api.route.Route;
import dev.stark.crypto.Digests;
import dev.stark.domain.input.EnumNames;
import dev.stark.domain.input.Faults;
import dev.stark.domain.input.NameRule;
import dev.stark.domain.pack.Packs;
import dev.stark.domain.pack.SemanticVersions;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.events.command.CommandBus;
import dev.stark.events.command.Refusal;
import dev.stark.projector.ReadModels;
import dev.stark.protocol.PackView;
import dev.stark.schemas.pack.DeletePack;
import dev.stark.schemas.pack.Pack;
import dev.stark.schemas.pack.PackRef;
import dev.stark.schemas.pack.PackRuntime;
import dev.stark.schemas.pack.RegisterPack;
import dev.stark.schemas.pod.PodSpec;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.HexFormat;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Packs over REST. */
public final class PackRoutes {
    private static final int MAX_BODY_BYTES = 3 * Packs.MAX_BUNDLE_BYTES;

    private final State state;
    private final Resource<Pack> packs;

    public PackRoutes(ReadModels reads, CommandBus bus) {
        this.state = reads.state();
        this.packs = Resource.clusterWide("pack", state, State::packs, bus, PackRoutes::view);
    }

    public List<Route> routes() {
        return List.of(
                Route.of("POST", "/api/packs", Access.CLUSTER_WRITER, this::register)
                        .withBodyUpTo(MAX_BODY_BYTES),
                Route.read("/api/packs", Access.VIEWER, this::list),
                Route.read("/api/packs/{name}/versions", Access.VIEWER, this::versions),
                Route.of("DELETE", "/api/packs/{id}", Access.CLUSTER_WRITER, this::delete)
                        .taking("ignoreInUse"));
    }

    private CompletableFuture<Reply> register(Call call) {
        Register request = call.body(Register.class);
        Faults faults = new Faults();
        byte[] bundle = requireNonNullElse(request.bundleContent(), "").getBytes(UTF_8);
        if (bundle.length == 0) {
            faults.required("bundleContent", "is required");
        } else if (bundle.length > Packs.MAX_BUNDLE_BYTES) {
            faults.tooLarge("bundleContent", "may have at most " + Packs.MAX_BUNDLE_BYTES + " bytes (4 MiB)");
        }
        String description = requireNonNullElse(request.description(), "");
        if (description.getBytes(UTF_8).length > Packs.MAX_DESCRIPTION_BYTES) {
            faults.invalid("description", "may have at most " + Packs.MAX_DESCRIPTION_BYTES + " bytes");
        }
        PackRef ref = new PackRef(
                UUID.randomUUID(),
                call.naming(NameRule.PACK, request.name(), faults),
                SemanticVersions.check("version", request.version(), faults),
                EnumNames.parse("runtimeTag", request.runtimeTag(), PackRuntime.NODE, faults),
                HexFormat.of().formatHex(Digests.sha256(bundle)));
        Pack pack = new Pack(
                ref, description, EnumNames.visibility(request.visibility(), faults), bundle.length, Instant.EPOCH);
        Refusal.ifAny(faults);
        return packs.create(call, State.CLUSTER_STREAM, new RegisterPack(pack, ByteBuffer.wrap(bundle)));
    }

    private Reply list(Call call) {
        Predicate<String> runtime = call.filter("runtimeTag", EnumNames.all(PackRuntime.class));
        String ofName = call.query("name").map(Table::key).orElse("");
        return packs.list(
                call, ofName, pack -> runtime.test(EnumNames.of(pack.getRef().getRuntime())));
    }

    private Reply versions(Call call) {
        String name = call.pathName(NameRule.PACK);
        List<Pack> versions = Packs.versions(name, state);
        if (versions.isEmpty()) {
            throw Refusal.notFound("pack", name, State.CLUSTER_STREAM);
        }
        return Reply.ok("versions", versions.stream().map(PackRoutes::view).toList());
    }

    /** The check of use is a courtesy. A pod that slips past it still gets its bundle, which stays in the log. */
    private CompletableFuture<Reply> delete(Call call) {
        UUID id = call.pathId();
        if (!call.flag("ignoreInUse")) {
            ResourceUsers.refuseIfAny("this version of the pack", state, call.caller(), spec -> runs(spec, id));
        }
        return packs.delete(call, State.CLUSTER_STREAM, new DeletePack(id));
    }

    private static boolean runs(PodSpec spec, UUID packId) {
        PackRef pack = spec.getPack();
        return pack != null && pack.getId().equals(packId);
    }

    private static PackView view(Pack pack) {
        PackRef ref = pack.getRef();
        return new PackView(
                ref.getId(),
                ref.getName(),
                ref.getVersion(),
                EnumNames.of(ref.getRuntime()),
                pack.getDescription(),
                pack.getVisibility(),
                pack.getSize(),
                ref.getSha256(),
                pack.getCreatedAt());
    }

    private record Register(
            @Nullable String name,
            @Nullable String version,
            @Nullable String runtimeTag,
            @Nullable String bundleContent,
            @Nullable String description,
            @Nullable String visibility) {}
}
