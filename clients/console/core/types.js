/** What the API sends, as far as the console reads it. A key that is null there is absent here. */

/** @typedef {{name: string, state: string, error?: string}} Pair */
/** @typedef {{detail: string, remedy: string}} Hint */

/**
 * @typedef {object} Direction
 * @property {number} azimuth
 * @property {number} elevation
 *
 * @typedef {Direction & {distance: number}} Place
 *
 * @typedef {Place & {
 *   label: string, layout: string, gain_db: number, mute: boolean, anchor: string, spin: number,
 *   signal?: string, stereo_angle: number, seat: boolean, pinned: boolean,
 * }} Source
 *
 * @typedef {object} Scene
 * @property {{position: number[], yaw: number, pitch: number, roll: number}} listener
 * @property {{file: string, head_radius?: number}} hrtf
 * @property {{preset: string, size?: number[], rt60?: number, file?: string}} room
 * @property {{device?: string, eq?: string}} output
 * @property {object} tracker
 * @property {{order?: string[]}} seats
 * @property {{focus?: string}} talkers
 * @property {number} objects
 * @property {Record<string, Source>} sources
 *
 * @typedef {object} Levels
 * @property {number[]} output
 * @property {Record<string, {level_db: number, azimuth?: number} | undefined>} sources
 * @property {string[]} speaking
 *
 * @typedef {object} Traffic
 * @property {string} address
 * @property {string} from
 * @property {number} rate_hz
 * @property {number} age_seconds
 * @property {string} [name]
 * @property {string} [reason]
 *
 * @typedef {object} Status
 * @property {string} version
 * @property {string[]} problems
 * @property {{cause: string, detail: string, remedy: string}[]} advice
 * @property {string} [default_sink]
 * @property {string[]} notes
 * @property {{connected: boolean}} pipewire
 * @property {boolean} running
 * @property {number} [rate]
 * @property {number} [quantum]
 * @property {string} [device]
 * @property {string} [eq]
 * @property {number} graph_changes
 * @property {number} load
 * @property {number} missed_cycles
 * @property {{file: string, directions: number, loading: boolean, notes: string[]}} hrtf
 * @property {{osc?: string, opentrack?: string}} listening
 * @property {Traffic[]} senders
 * @property {Traffic[]} unmatched
 * @property {{received: number, bad: number, refused: number, last_error?: string}} packets
 * @property {{state: string, sender?: string, serial?: Serial, headphones: Pair[], hint?: Hint}} tracker
 *
 * @typedef {{port: string, connected: boolean, error?: string}} Serial
 *
 * @typedef {object} Stream
 * @property {number} id
 * @property {string} application
 * @property {string} media
 * @property {boolean} playing
 * @property {string | null} source
 *
 * @typedef {{name: string, description: string, kind: string, port: string | null}} Device
 * @typedef {{folder: string, hrtf: string[], eq: string[], rooms: string[]}} Files
 *
 * @typedef {object} Curves
 * @property {number[]} frequency_hz
 * @property {number[]} left_db
 * @property {number[]} right_db
 * @property {number} [left_lead_us]
 */

export {};
