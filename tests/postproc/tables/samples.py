"""Small files in the formats of rigs and spreadsheets."""

import numpy as np
import openpyxl


def rpc(channels, frame=None, *, group=2048, kind="<i2", **tags):
    """RPC III with the channels "load", "c2", ..., filled with zeros to whole frames."""
    values = np.atleast_2d(channels)
    frame, scale = frame or values.shape[1], 0.25 if "i" in kind else 1
    header = {"FORMAT": f"BINARY_IEEE_{'LITTLE' if '<' in kind else 'BIG'}_END", "NUM_HEADER_BLOCKS": 6}
    header |= {"FILE_TYPE": "TIME_HISTORY", "DATA_TYPE": "SHORT_INTEGER" if "i" in kind else "FLOATING_POINT"}
    header |= {"DELTA_T": 0.5, "CHANNELS": len(values), "PTS_PER_FRAME": frame, "PTS_PER_GROUP": group}
    header |= {"FRAMES": -(-values.shape[1] // frame), **tags}
    for n in range(1, len(values) + 1):
        header |= {f"DESC.CHAN_{n}": f"c{n}" if n > 1 else "load", f"UNITS.CHAN_{n}": "N", f"SCALE.CHAN_{n}": scale}
    records = b"".join(
        key.encode().ljust(32, b"\0") + str(tag).encode().ljust(96, b"\0") for key, tag in header.items()
    )
    groups = np.pad(values / scale, [(0, 0), (0, -values.shape[1] % group)]).reshape(len(values), -1, group)
    return records.ljust(6 * 512, b"\0") + groups.swapaxes(0, 1).astype(kind).tobytes()


def labview(segments, x_columns="One", separator="\t", mark=".", step=0.25, headers=True):
    """A measurement file with the channels Force, from `segments`, and Stroke."""
    multi = x_columns == "Multi"

    def tag(name, force, stroke):
        return [name, force, *[""] * multi, stroke, ""]

    rows = [["LabVIEW Measurement", ""], ["Writer_Version", 2], ["Separator", "Tab" if separator == "\t" else "Comma"]]
    rows += [["Decimal_Separator", mark], ["X_Columns", x_columns], ["Date", "2026/03/02"], ["***End_of_Header***", ""]]
    sample = 0
    for forces in segments:
        if headers or not sample:
            rows += [["", ""], tag("Channels", 2, ""), tag("Samples", len(forces), len(forces))]
            rows += [tag("Date", "2026/03/02", "2026/03/02"), tag("Y_Unit_Label", "N", "mm")]
            rows += [tag("X_Dimension", "Time", "Time"), tag("X0", sample * step, sample * step)]
            rows += [tag("Delta_X", step, step), tag("***End_of_Header***", "", "")]
            rows += [["X_Value", "Force", *["X_Value"] * multi, "Stroke", "Comment"]]
        for force in forces:
            time = "" if x_columns == "No" else sample * step
            rows.append([time, float(force), *[time] * multi, 1.0, *["first run"] * (not sample)])
            sample += 1
    cells = (
        [f"{cell:.3f}".replace(".", mark) if isinstance(cell, float) else str(cell) for cell in row] for row in rows
    )
    return "".join(separator.join(row) + "\r\n" for row in cells)


def workbook(path, rows, time_format=None):
    """Save `rows`, with this number format in the first column, and return the file's bytes."""
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cell in book.active["A"] if time_format else ():
        cell.number_format = time_format
    book.save(path)
    return path.read_bytes()
