// A session's cameras side by side, before their offsets are known.

import { Player } from "../player/player.js";
import { openViews } from "./views.js";

await openViews(await Player.open());
