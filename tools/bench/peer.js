// Runs a UF2 on the npm package rp2350js, for piolens-bench:
//
//     node peer.js PACKAGE CHIP FILE.uf2 START_CYCLES SPAN_CYCLES [EDGES_FILE]
//
// It prints the CPU seconds that the span took after the start. With EDGES_FILE it also writes
// every change of the pins there, as a cycle and the levels in two little-endian doubles.
'use strict';

const fs = require('node:fs');

/**
 * The part of rp2350js that is used here.
 * @typedef {object} Chip
 * @property {number} cycles
 * @property {number} clkSys
 * @property {unknown} logger
 * @property {{addListener(listener: (state: number) => void): void}[]} gpio
 * @property {{PC: number, SP: number, VTOR: number}[]} core
 * @property {(path: string) => void} loadFirmware
 * @property {(address: number) => number} readUint32
 * @property {() => void} step
 */

const HIGH = 1;
const PULLED_UP = 3;
const PINS = 30;
const RP2040_VECTORS = 0x10000100;

/**
 * @param {string} packagePath
 * @param {string} model
 * @returns {Chip}
 */
function createChip(packagePath, model) {
    const {RP2040, RP2350} = require(packagePath);
    /** @type {Chip} */
    const chip = model === 'rp2350' ? new RP2350({coreArch : 'arm'}) : new RP2040();
    if (model === 'rp2350') chip.clkSys = 150e6; // its timers do not follow the PLL
    const quiet = () => {};
    chip.logger = {debug : quiet, info : quiet, warn : quiet, error : quiet};
    return chip;
}

/**
 * @param {Chip} chip
 * @returns {number[]} a growing list: cycle, levels, cycle, levels...
 */
function recordEdges(chip) {
    /** @type {number[]} */
    const edges = [];
    let levels = 0;
    for (let pin = 0; pin < PINS; pin++) {
        chip.gpio[pin].addListener((state) => {
            const high = state === HIGH || state === PULLED_UP;
            levels = high ? levels | 1 << pin : levels & ~(1 << pin);
            edges.push(chip.cycles, levels);
        });
    }
    return edges;
}

/**
 * @param {Chip} chip
 * @param {number} cycle
 */
function runUntil(chip, cycle) {
    while (chip.cycles < cycle) chip.step();
}

const [packagePath, model, firmware, start, span, edgesFile] = process.argv.slice(2);
const chip = createChip(packagePath, model);
chip.loadFirmware(firmware);
if (model === 'rp2040') { // it does not get through that chip's boot ROM
    chip.core[0].VTOR = RP2040_VECTORS;
    chip.core[0].SP = chip.readUint32(RP2040_VECTORS);
    chip.core[0].PC = chip.readUint32(RP2040_VECTORS + 4) & ~1;
}
const edges = edgesFile ? recordEdges(chip) : [];
runUntil(chip, Number(start));
const before = process.cpuUsage();
runUntil(chip, Number(start) + Number(span));
const spent = process.cpuUsage(before);
if (edgesFile) fs.writeFileSync(edgesFile, Float64Array.from(edges));
console.log((spent.user + spent.system) / 1e6);
