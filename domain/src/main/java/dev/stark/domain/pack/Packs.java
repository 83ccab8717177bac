package dev.stark.domain.pack;

import static dev.stark.domain.decision.EventDescription.describe;
import static dev.stark.domain.decision.Rejections.quote;

import dev.stark.domain.decision.Changes;
import dev.stark.domain.decision.EventDescription;
import dev.stark.domain.decision.Handlers;
import dev.stark.domain.decision.ResourceSummary;
import dev.stark.domain.decision.Verdict;
import dev.stark.domain.input.EnumNames;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.schemas.node.NodeProfile;
import dev.stark.schemas.pack.DeletePack;
import dev.stark.schemas.pack.Pack;
import dev.stark.schemas.pack.PackDeleted;
import dev.stark.schemas.pack.PackRef;
import dev.stark.schemas.pack.PackRegistered;
import dev.stark.schemas.pack.PackRuntime;
import dev.stark.schemas.pack.RegisterPack;
import dev.stark.schemas.store.Pointer;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.UUID;

/** Packs: JavaScript programs that nodes run. */
public final class Packs {
    public static final int MAX_BUNDLE_BYTES = 4 * 1024 * 1024;
    public static final int MAX_DESCRIPTION_BYTES = 1024;

    private Packs() {}

    public static void register(Handlers on) {
        on.kind("pack", State::packs, (pack, state, at) -> summarise(pack.getRef()));
        on.decide(RegisterPack.class, Packs::add);
        on.decide(DeletePack.class, (command, changes) -> {
            Optional<Pack> pack = byId(command.getId(), changes.state());
            pack.ifPresent(found -> changes.emit(new PackDeleted(found.getRef())));
            return pack.map(Verdict::accept)
                    .orElseGet(() -> Verdict.notFound("pack", command.getId(), changes.stream()));
        });
        on.event(
                PackRegistered.class,
                body -> describePack("pack.registered", body.getPack().getRef()),
                (body, event, state) -> {
                    PackRef ref = body.getPack().getRef();
                    state.packs().put(keyOf(ref), body.getPack());
                    packIds(state).put(Table.key(ref.getId()), new Pointer(keyOf(ref)));
                });
        on.event(PackDeleted.class, body -> describePack("pack.deleted", body.getRef()), (body, event, state) -> {
            state.packs().delete(keyOf(body.getRef()));
            packIds(state).delete(Table.key(body.getRef().getId()));
        });
    }

    /** The highest first. */
    public static List<Pack> versions(String name, State state) {
        return state.packs().list(Table.key(name)).stream()
                .sorted(Comparator.comparing((Pack pack) -> pack.getRef().getVersion(), SemanticVersions::compare)
                        .reversed())
                .toList();
    }

    public static boolean canRun(NodeProfile node, PackRef pack) {
        return node.getRunsPacks()
                && (pack.getRuntime() == PackRuntime.UNIVERSAL
                        || EnumNames.of(pack.getRuntime()).equals(node.getRuntimeType()));
    }

    private static Verdict add(RegisterPack command, Changes changes) {
        Pack pack = command.getPack();
        if (changes.state().packs().get(keyOf(pack.getRef())).isPresent()) {
            return Verdict.conflict("pack %s already has version %s, and a version never changes; register the next one"
                    .formatted(quote(pack.getRef().getName()), pack.getRef().getVersion()));
        }
        Pack registered =
                new Pack(pack.getRef(), pack.getDescription(), pack.getVisibility(), pack.getSize(), changes.now());
        changes.emit(new PackRegistered(registered, command.getBundle()));
        return Verdict.accept(registered);
    }

    private static Optional<Pack> byId(UUID id, State state) {
        return packIds(state)
                .get(Table.key(id))
                .flatMap(pointer -> state.packs().get(pointer.getKey()));
    }

    private static String keyOf(PackRef ref) {
        return Table.key(ref.getName(), ref.getVersion());
    }

    private static EventDescription describePack(String action, PackRef pack) {
        return describe(action, pack.getVersion(), "pack/" + pack.getName());
    }

    private static ResourceSummary summarise(PackRef pack) {
        return ResourceSummary.of(null, pack.getName()).with("version", pack.getVersion());
    }

    /** By id. */
    private static Table<Pointer> packIds(State state) {
        return state.table("pack-id", Pointer.class);
    }
}
