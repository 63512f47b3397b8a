import { Player } from "./player/player.js";
import { connectMasks } from "./player/masks.js";

connectMasks(await Player.open());
