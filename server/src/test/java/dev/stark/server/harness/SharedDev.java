package dev.stark.server.harness;

import dev.stark.api.Api;
import dev.stark.client.ServerAddress;
import dev.stark.client.StarkClient;
import java.nio.file.Path;
import java.util.UUID;

/** One {@code stark dev} for all tests that neither stop it nor leave a node online. Each takes its own namespace. */
public record SharedDev(User user, Daemon daemon, Path data, Api api) {
    private static SharedDev instance;

    public static synchronized SharedDev get() {
        if (instance == null) {
            instance = start(User.untilExit(new User()));
        }
        return instance;
    }

    public static SharedDev start(User user) {
        int port = Tools.freePort();
        user.env.put("AGENT_ONLY", "not for pods");
        Daemon daemon = user.start("dev --port " + port).awaitOutput("The CLI is signed in");
        Path data = user.home.resolve(".stark/dev");
        return new SharedDev(user, daemon, data, Api.of(port, data));
    }

    public StarkClient client() {
        return StarkClient.connect(ServerAddress.of(api.url()), api.token());
    }

    /** The CLI works in it from here on. */
    public String newNamespace() {
        String name = "t" + UUID.randomUUID().toString().substring(0, 8);
        user.cli("namespace create " + name).ok();
        user.cli("namespace use " + name).ok();
        return name;
    }
}
