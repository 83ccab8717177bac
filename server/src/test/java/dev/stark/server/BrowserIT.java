package dev.stark.server;

import dev.stark.server.harness.SharedDev;
import dev.stark.server.harness.Tools;
import dev.stark.server.harness.User;
import java.io.IOException;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Runs the tests in {@code web/test}, which drive headless Chromium. They fill the log, so the server is their own. */
@Tag("slow")
class BrowserIT {
    @Test
    void theConsoleAndTheBrowserNodeWorkInChromium() throws IOException {
        Tools.require("chromium");
        try (User user = new User()) {
            SharedDev dev = SharedDev.start(user);
            Map<String, String> env = Map.of(
                    "STARK_URL", dev.api().url(),
                    "STARK_TOKEN", dev.api().token(),
                    "SIGN_IN_LINK", dev.daemon().output().replaceFirst("(?s).*(http://\\S+#link=\\w+).*", "$1"),
                    "STARK_BIN", User.installed().resolve("bin/stark").toString());

            Tools.node(user, env, "", "--test", "web/test/node.test.js").ok();
            Tools.node(user, env, "", "--test", "web/test/console.test.js").ok();
        }
    }
}
