"""Write made-up accelerations in each record format, following the formats' own layouts."""

import io

import numpy as np
import openpyxl

from retrofit.motions.record import read_record
from retrofit.motions.schema import RecordSpec

G = 9.80665


def shaking(count=400, seed=0, dt=0.01):
    """Return a smooth series in gal with three decimals and a peak near 400."""
    rng = np.random.default_rng(seed)
    time = dt * np.arange(count)
    waves = np.sin(2 * np.pi * np.outer(time, rng.uniform(1, 6, 12)) + rng.uniform(0, 7, 12)).sum(axis=1)
    return np.round(400 * waves / np.abs(waves).max(), 3)


def read(folder, content, **options):
    """Read text or bytes from a file that has no extension."""
    (folder / "record").write_bytes(content.encode() if isinstance(content, str) else content)
    return read_record(RecordSpec(file="record", **options), folder)


def wrapped(values, form, per_line):
    fields = [form % value for value in values]
    return "".join("".join(fields[start : start + per_line]) + "\n" for start in range(0, len(fields), per_line))


def columns(gal, dt=0.01, start=0.0, separator=","):
    return "".join(f"{start + index * dt:.4f}{separator}{value:.3f}\n" for index, value in enumerate(gal))


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def at2(gal, dt=0.01, line3="ACCELERATION TIME SERIES IN UNITS OF G"):
    head = f"PEER NGA STRONG MOTION DATABASE RECORD\nNowhere, 1/1/2020, Shed, 90\n{line3}\n"
    return f"{head}NPTS={len(gal):7d}, DT={dt:8.4f} SEC,\n" + wrapped(gal / 100 / G, "%15.7E", 5)


def old_at2(gal, dt=0.01):
    head = "PACIFIC ENGINEERING AND ANALYSIS STRONG-MOTION DATA\n NOWHERE 01/01/20 0000, SHED, 090 (AGENCY)\n"
    head += " ACCELERATION TIME HISTORY IN UNITS OF G. FILTER POINTS: HP=0.1 Hz LP=40.0 Hz\n"
    return f"{head}{len(gal):6d}{dt:10.5f}   NPTS, DT\n" + wrapped(gal / 100 / G, "%14.7E", 5)


def kiknet(gal, dt=0.01):
    labels = {
        "Origin Time": "2020/01/01 00:00:00",
        **dict.fromkeys(("Lat.", "Long.", "Depth. (km)", "Mag."), "7.0"),
        "Station Code": "XXXH01",
        **dict.fromkeys(("Station Lat.", "Station Long.", "Station Height(m)"), "-35"),
        "Record Time": "2020/01/01 00:00:15",
        "Sampling Freq(Hz)": f"{1 / dt:g}Hz",
        "Duration Time(s)": f"{len(gal) * dt:g}",
        "Dir.": "5",
        "Scale Factor": "2000(gal)/8388608",
        "Max. Acc. (gal)": f"{np.abs(gal - gal.mean()).max():.3f}",
        "Last Correction": "2020/01/01 00:00:00",
        "Memo.": "",
    }
    head = "".join(f"{label:18}{value}\n" for label, value in labels.items())
    return head + wrapped(np.round(gal * 8388608 / 2000) - 15000, "%8d ", 8)


def jma(gal, dt=0.01):
    head = "SITE CODE= 000試験地点,35.0,135.0, 10,7.0\n LAT.=   35.1,,\n LON.=  135.1,,\n"
    head += f" SAMPLING RATE= {1 / dt:g}Hz,,\n UNIT  = gal(cm/s/s),,\nINITIAL TIME = 2020 01 01 00 00 00,,\n NS,EW,UD\n"
    return head + "".join(f"{value:.3f},{-value / 2:.4f},{value / 4:.5f}\n" for value in gal)


def v2(gal, dt=0.01):
    text = ""
    for number, direction, values in ((4, "90 Deg", gal), (5, "Up", -gal[:-3] / 2)):
        text += f"Corrected accelerogram   00000-X0000     Chan  {number}:  {direction}     from\n" + "Text\n" * 14
        text += f"{len(values):6d} points of instrument- and baseline-corrected accel, veloc and displ data\n"
        text += f"Peak acceleration = {np.abs(values).max():9.3f}    cm/sec/sec  at   1.000   sec.\n" + "Text\n" * 8
        text += wrapped([30130] * 100, "%5d", 16) + wrapped([-999] * 100, "%10.5f", 8)
        for kind, unit, factor in (("accel", "cm/sec2", 1), ("veloc", "cm/sec", 0.1), ("displ", "cm", 0.01)):
            text += f"{len(values):6d} points of {kind} data equally spaced at {dt:5.3f} sec, in {unit}. (8f10.6)\n"
            text += wrapped([f"{value:.8f}"[:10] for value in factor * values], "%10s", 8)
        text += f"/&  ----------  End of data for channel  {number}  ----------\n"
    return text


def smc(gal, dt=0.01, kind="2 CORRECTED ACCELEROGRAM"):
    integers, reals = [-32768] * 48, [1.7e38] * 50
    integers[15:17] = 2, len(gal)
    reals[1] = 1 / dt if dt else 1.7e38
    head = f"{kind}\n*\nXXX\n     2020  01  01    0000 Nowhere\n*\nstation = Shed   component=    360\n" + "*\n" * 5
    head += wrapped(integers, "%10d", 8) + wrapped(reals, "%15.7E", 5) + "| Made up, 2020\n|\n"
    return head + wrapped([f"{value:.4E}".replace("E+0", "E+").replace("E-0", "E-") for value in gal], "%10s", 8)


def esm(gal, dt=0.01, kind="ACCELERATION", unit="cm/s^2"):
    head = f"EVENT_NAME: NOWHERE\nMAGNITUDE_W: \nSTATION_CODE: XXX\nSAMPLING_INTERVAL_S: {dt:f}\nNDATA: {len(gal)}\n"
    return f"{head}STREAM: HNE\nUNITS: {unit}\nDATA_TYPE: {kind}\nUSER5: \n" + wrapped(gal, "%.6f", 1)


def csv(gal, dt=0.01):
    return "time (s),acceleration (gal)\n" + columns(gal, dt)


# Each writer, with the options that its first channel needs.
FORMATS = {at2: {}, old_at2: {}, kiknet: {}, jma: {"channel": 1}, v2: {"channel": 1}, smc: {}, esm: {}, csv: {}}
