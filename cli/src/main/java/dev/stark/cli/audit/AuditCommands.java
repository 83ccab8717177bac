package dev.stark.cli.audit;

import static java.util.stream.Collectors.joining;

import dev.stark.cli.shell.CliFailure;
import dev.stark.cli.shell.Columns;
import dev.stark.cli.shell.InstantConverter;
import dev.stark.protocol.audit.AuditEntry;
import dev.stark.protocol.audit.AuditFilter;
import dev.stark.protocol.audit.AuditTrail;
import dev.stark.protocol.audit.Exposure;
import dev.stark.protocol.audit.ReplayedItem;
import java.time.Instant;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "audit",
        description = "Ask the event log who did what, and who held what.",
        subcommands = {
            AuditCommands.Log.class,
            AuditCommands.Replay.class,
            AuditCommands.Exposed.class,
            AuditVerify.class
        })
public final class AuditCommands {
    abstract static class Scoped extends AuditVerb {
        @Option(
                names = {"-n", "--namespace"},
                paramLabel = "NAME",
                order = 10,
                description = "Only this namespace. The default is all that you may see.")
        @Nullable
        String namespace;
    }

    abstract static class Ranged extends Scoped {
        @Option(
                names = "--since",
                paramLabel = "TIME",
                order = 20,
                converter = InstantConverter.class,
                description = "From this moment: " + InstantConverter.SHAPE + ".")
        private @Nullable Instant since;

        @Option(
                names = "--until",
                paramLabel = "TIME",
                order = 21,
                converter = InstantConverter.class,
                description = "Up to this moment.")
        private @Nullable Instant until;

        final AuditFilter filter() {
            return AuditFilter.ALL.inNamespace(namespace).between(since, until);
        }
    }

    @Command(
            name = "log",
            description = "List changes, refusals, deliveries, execs and downloads.",
            footer = {
                "  stark audit log --resource secret/db-creds --since 7d",
                "  stark audit log --actor ci -o csv > ci.csv"
            })
    static final class Log extends Ranged {
        @Option(
                names = "--resource",
                paramLabel = "KIND/NAME",
                description = "Only what touches this, or with a kind alone any of that kind.")
        private @Nullable String resource;

        @Option(
                names = "--actor",
                paramLabel = "NAME",
                description = "Only what this token or node did, by name or id.")
        private @Nullable String actor;

        @Option(
                names = {"-f", "--follow"},
                description = "Go on printing new events.")
        private boolean follow;

        @Override
        void ask(AuditTrail trail) {
            print(
                    columns(false),
                    columns(true),
                    "No events match.",
                    follow,
                    each -> trail.log(filter().about(resource).by(actor), follow, each));
        }

        /** With a short id for a pod. */
        private static String firstResource(AuditEntry entry) {
            return entry.resources().isEmpty() ? "" : entry.resources().get(0).replaceFirst("^(pod/.{8}).*", "$1");
        }

        private static Columns<AuditEntry> columns(boolean whole) {
            return new Columns<AuditEntry>()
                    .add("TIME", entry -> entry.time().toString())
                    .add("NAMESPACE", AuditEntry::namespace)
                    .add("ACTOR", AuditEntry::actor)
                    .add("ACTION", AuditEntry::action)
                    .add("RESOURCE", entry -> whole ? entry.resources() : firstResource(entry))
                    .add("DETAIL", AuditEntry::detail)
                    .addIf(whole, "ACTOR ID", AuditEntry::actorId)
                    .addIf(whole, "STREAM", AuditEntry::stream)
                    .addIf(whole, "SEQUENCE", AuditEntry::sequence);
        }
    }

    @Command(
            name = "replay",
            description = "Rebuild from the events all that existed at a moment.",
            footer = "  stark audit replay --at 2026-05-01T12:00:00Z -n production")
    static final class Replay extends Scoped {
        @Option(
                names = "--at",
                required = true,
                paramLabel = "TIME",
                converter = InstantConverter.class,
                description = "The moment: " + InstantConverter.SHAPE + ".")
        private Instant at = Instant.EPOCH;

        @Override
        void ask(AuditTrail trail) {
            Columns<ReplayedItem> columns = new Columns<ReplayedItem>()
                    .add("KIND", ReplayedItem::kind)
                    .add("NAMESPACE", ReplayedItem::namespace)
                    .add("NAME", ReplayedItem::name)
                    .add(
                            "FACTS",
                            item -> item.facts().entrySet().stream()
                                    .map(fact -> fact.getKey() + ": " + fact.getValue())
                                    .collect(joining("; ")));
            print(columns, columns, "Nothing existed then.", false, each -> trail.replay(at, namespace, each));
        }
    }

    @Command(
            name = "exposure",
            description =
                    "List the secret versions that were sent to a node, acknowledged or not, and which keys to rotate.",
            footer = {
                "  stark audit exposure --node worker-1 --since 2026-05-01",
                "  stark audit exposure --secret db-creds -n production"
            })
    static final class Exposed extends Ranged {
        @Option(
                names = "--node",
                paramLabel = "NODE",
                description = "What this node had, by name or id. It may have been deleted.")
        private @Nullable String node;

        @Option(names = "--secret", paramLabel = "NAME", description = "Which nodes had this secret.")
        private @Nullable String secret;

        @Override
        void ask(AuditTrail trail) {
            if ((node == null) == (secret == null)) {
                throw CliFailure.invalid("give either --node or --secret");
            }
            String resource = node != null ? "node/" + node : "secret/" + secret;
            Columns<Exposure> columns = new Columns<Exposure>()
                    .add("NAMESPACE", Exposure::namespace)
                    .add("SECRET", Exposure::secret)
                    .add("VERSION", Exposure::version)
                    .add("NODE", Exposure::node)
                    .add("PODS", Exposure::pods)
                    .add("SENT", Exposure::firstSentAt)
                    .add("ACKNOWLEDGED", Exposure::acknowledged)
                    .add("RELEASED", Exposure::releasedAt)
                    .add("ROTATE", Exposure::keysToRotate);
            print(
                    columns,
                    columns,
                    "The log shows no delivery for " + resource
                            + " in that time. Check the name: one that never existed gives this too.",
                    false,
                    each -> trail.exposure(filter().about(resource), each));
        }
    }
}
