package dev.stark.cli.token;

import static java.util.Objects.requireNonNull;

import dev.stark.cli.shell.CliFailure;
import dev.stark.cli.shell.ClientVerb;
import dev.stark.cli.shell.Columns;
import dev.stark.cli.shell.DurationConverter;
import dev.stark.cli.shell.ExitCode;
import dev.stark.cli.shell.ReportingVerb;
import dev.stark.client.StarkClient;
import dev.stark.crypto.Bearer;
import dev.stark.crypto.RecoveryCredential;
import dev.stark.events.lifecycle.MasterKeySource;
import dev.stark.protocol.TokenView;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "token",
        description = "Give people and programs access, and take it away.",
        subcommands = {
            TokenCommands.Create.class,
            TokenCommands.ListAll.class,
            TokenCommands.Revoke.class,
            TokenCommands.Recover.class
        })
public final class TokenCommands {
    @Command(
            name = "create",
            description = "Print a new token. Only its hash is kept, so it is shown this once.",
            footer = "  stark token create ci --role writer -n staging --ttl 90d")
    static final class Create extends ReportingVerb {
        @Parameters(paramLabel = "NAME", description = "Who it is for. The audit trail shows this.")
        private String name = "";

        @Option(
                names = {"-r", "--role"},
                required = true,
                paramLabel = "ROLE",
                description = "viewer, writer or admin. A writer can obtain its namespaces' secrets by running a pod.")
        private String role = "";

        @Option(
                names = {"-n", "--namespace"},
                split = ",",
                paramLabel = "NAME",
                description = "Limit it to this namespace. The default is all.")
        private List<String> namespaces = new ArrayList<>();

        @Option(
                names = "--ttl",
                paramLabel = "DURATION",
                converter = DurationConverter.class,
                description = "How long it works, as 12h or 90d. The default is for ever.")
        private @Nullable Duration life;

        @Override
        protected void run() throws IOException, InterruptedException {
            // An empty variable in a script must not make a token for all namespaces.
            if (namespaces.isEmpty() && wasGiven("--namespace")) {
                throw CliFailure.invalid("--namespace is empty");
            }
            TokenView token = stark().tokens().create(name, role, namespaces, life);
            show(token, requireNonNull(token.token()));
        }
    }

    @Command(name = "list", aliases = "ls", description = "List tokens.", footer = "  stark token list")
    static final class ListAll extends ReportingVerb {
        @Override
        protected void run() throws IOException, InterruptedException {
            Columns<TokenView> columns = new Columns<TokenView>()
                    .add("ID", TokenView::id)
                    .add("NAME", TokenView::name)
                    .add("ROLE", TokenView::role)
                    .add("NAMESPACES", token -> token.namespaces().isEmpty() ? "(all)" : token.namespaces())
                    .add("STATUS", TokenView::status)
                    .add("EXPIRES", TokenView::expiresAt);
            showList(
                    stark().tokens().list().stream()
                            .sorted(Comparator.comparing(TokenView::createdAt))
                            .toList(),
                    columns,
                    "No tokens.");
        }
    }

    @Command(
            name = "revoke",
            description = "Refuse a token from now on, and end its open streams.",
            footer = "  stark token revoke ci")
    static final class Revoke extends ReportingVerb {
        @Parameters(paramLabel = "TOKEN", description = "Its name or id.")
        private String name = "";

        @Override
        protected void run() throws IOException, InterruptedException {
            List<TokenView> matches = stark().tokens().list().stream()
                    .filter(token -> token.id().toString().equals(name)
                            || (token.name().equals(name) && token.status().equals("active")))
                    .toList();
            if (matches.isEmpty()) {
                // It may be the token itself, so it is not repeated.
                throw new CliFailure(ExitCode.NOT_FOUND, "no active token has that name or id; see: stark token list");
            }
            if (matches.size() > 1) {
                throw CliFailure.invalid(matches.size() + " active tokens have that name; give the id of one");
            }
            show(
                    stark().tokens().revoke(matches.get(0).id()),
                    "token \"" + matches.get(0).name() + "\" revoked");
        }
    }

    @Command(
            name = "recover",
            description = "Print a new admin token, given the master key. The key itself is not sent.",
            footer = "  STARK_MASTER_KEY_FILE=/etc/stark/master.key stark token recover | stark login")
    static final class Recover extends ClientVerb {
        @Override
        protected void run() throws IOException {
            String token = Bearer.newAccessToken();
            String proof = RecoveryCredential.credential(
                    Bearer.hash(token),
                    MasterKeySource.required(terminal().env()).load());
            StarkClient.connect(settings().server(), proof).tokens().recover();
            terminal().print(token);
        }
    }
}
