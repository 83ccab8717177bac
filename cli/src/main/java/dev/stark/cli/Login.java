package dev.stark.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.stark.cli.shell.ClientVerb;
import dev.stark.cli.shell.Settings;
import dev.stark.cli.shell.TokenFile;
import dev.stark.client.ServerAddress;
import dev.stark.client.StarkClient;
import dev.stark.protocol.TokenView;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "login",
        description =
                "Check a token against a server, and save both in ~/.stark. Asks for the token unless given a file.",
        footer = {
            "  stark login --url https://stark.internal:7878 --pin PIN",
            "  stark login --url http://127.0.0.1:7900 --token-file ./dev/admin.token"
        })
final class Login extends ClientVerb {
    @Option(names = "--url", paramLabel = "URL", description = "The server, or several with commas between them.")
    private @Nullable String url;

    @Option(
            names = "--token-file",
            paramLabel = "FILE",
            description = "A file that holds the token; - is standard input.")
    private @Nullable String tokenFile;

    @Option(
            names = "--pin",
            paramLabel = "PIN",
            description = "Trust only this key. A server with a generated certificate prints it.")
    private @Nullable String pin;

    @Option(names = "--ca-file", paramLabel = "FILE", description = "Trust only the authorities in this PEM file.")
    private @Nullable Path caFile;

    @Override
    protected void run() throws IOException {
        Optional<String> authorities =
                Optional.ofNullable(caFile).map(file -> file.toAbsolutePath().toString());
        ServerAddress server =
                Settings.address(url == null ? settings().url() : url, Optional.ofNullable(pin), authorities);
        String token = token();
        TokenView self = StarkClient.connect(server, token).tokens().self();
        settings().signIn(server.toString(), Optional.ofNullable(pin), authorities, token);
        if (!self.namespaces().isEmpty()
                && !self.namespaces().contains(settings().defaultNamespace())) {
            settings().useNamespace(self.namespaces().get(0));
        }
        terminal()
                .print("Signed in to " + server + " as \"" + self.name() + "\" (" + self.role() + "), in namespace \""
                        + settings().defaultNamespace() + "\".");
    }

    private String token() throws IOException {
        if (tokenFile != null || terminal().console().isEmpty()) {
            return TokenFile.read(requireNonNullElse(tokenFile, "-"), terminal());
        }
        return new String(terminal().askHidden("Token: ", "use --token-file"), UTF_8).strip();
    }
}
