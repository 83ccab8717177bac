package dev.stark.client;

import static java.util.stream.Collectors.joining;

import dev.stark.protocol.link.TlsContexts;
import java.io.IOException;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.http.HttpClient;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLParameters;
import org.jspecify.annotations.Nullable;

/** Where a cluster's servers are and how to recognise them. Plain HTTP is allowed on loopback only. */
public final class ServerAddress {
    private static final Pattern LOOPBACK = Pattern.compile("localhost|127(\\.\\d{1,3}){3}|\\[::1]");
    private static final Pattern PIN = Pattern.compile("[0-9a-f]{64}");

    private static final int MOST_SERVERS = 32;

    private final List<URI> urls;
    private final @Nullable String pin;
    private final @Nullable Path authorities;

    private ServerAddress(List<URI> urls, @Nullable String pin, @Nullable Path authorities) {
        this.urls = urls;
        this.pin = pin;
        this.authorities = authorities;
    }

    /** Takes one URL, or several with commas between them, which are tried in turn. Trusts the JVM's authorities. */
    public static ServerAddress of(String urls) {
        List<URI> all = Stream.of(urls.split(",", -1))
                .map(ServerAddress::parse)
                .distinct()
                .toList();
        if (all.size() > MOST_SERVERS) {
            throw new IllegalArgumentException("at most " + MOST_SERVERS + " URLs of servers may be given");
        }
        return new ServerAddress(all, null, null);
    }

    private static URI parse(String url) {
        URI parsed;
        try {
            parsed = new URI(url.strip().replaceAll("/+$", ""));
        } catch (URISyntaxException e) {
            parsed = URI.create("");
        }
        boolean plain = "http".equals(parsed.getScheme());
        if (!(plain || "https".equals(parsed.getScheme()))
                || parsed.getHost() == null
                || parsed.getPort() > 65535
                || parsed.getUserInfo() != null
                || parsed.getQuery() != null
                || parsed.getFragment() != null) {
            throw new IllegalArgumentException("the server's URL must look like https://HOST:PORT");
        }
        if (plain && !LOOPBACK.matcher(parsed.getHost()).matches()) {
            throw new IllegalArgumentException(
                    "tokens and values would cross the network in the clear to " + parsed + "; use https://");
        }
        return parsed;
    }

    /** Trusts only the key with this SHA-256, whatever name or dates its certificate has. */
    public ServerAddress pinned(String sha256) {
        String hex = sha256.strip().toLowerCase(Locale.ROOT);
        if (!PIN.matcher(hex).matches()) {
            throw new IllegalArgumentException("a pin is the 64 hex digits that the server prints when it starts");
        }
        return new ServerAddress(urls, hex, null);
    }

    /** Trusts only the authorities in this PEM file. */
    public ServerAddress signedBy(Path pemFile) {
        return new ServerAddress(urls, null, pemFile.toAbsolutePath());
    }

    public List<URI> urls() {
        return urls;
    }

    /** A client that talks to these servers alone: no proxy, no redirects. */
    public HttpClient newHttpClient() {
        HttpClient.Builder builder = HttpClient.newBuilder()
                .version(HttpClient.Version.HTTP_1_1)
                .proxy(HttpClient.Builder.NO_PROXY)
                .connectTimeout(Duration.ofSeconds(urls.size() > 1 ? 3 : 10));
        try {
            if (urls.stream().allMatch(url -> url.getScheme().equals("http"))) {
                // Never used. A real one would take a tenth of a short command's time to set up.
                builder.sslContext(new SSLContext(null, null, "none") {}).sslParameters(new SSLParameters());
            } else if (pin != null) {
                builder.sslContext(TlsContexts.pinned(pin));
            } else if (authorities != null) {
                builder.sslContext(TlsContexts.signedBy(authorities));
            }
        } catch (IOException | GeneralSecurityException e) {
            throw new IllegalArgumentException("no PEM certificate can be read from " + authorities, e);
        }
        return builder.build();
    }

    @Override
    public String toString() {
        return urls.stream().map(URI::toString).collect(joining(","));
    }
}
