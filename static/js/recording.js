import { Player } from "./player/player.js";

await Player.open();
