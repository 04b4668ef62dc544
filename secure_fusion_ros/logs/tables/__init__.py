"""CSV files as people and their tools save them.

Layouts, each of which may be gzipped. Those of the three tools were checked against their sources,
and not against files that they wrote.

- PlotJuggler: `__time,/range/lidar/range,...`. `min_range` and `max_range` beside a `range` are its
  span.
- Foxglove's plot panel: `elapsed time,receive time,header.stamp,topic,value`. The receive time
  counts; `--time-column` chooses the header's stamp.
- `rostopic echo -p`: `%time,...,field.range`, one topic a file.
- A folder with a file for each sensor, named after the sensor or its topic. The files must share a
  clock.
- A long table: `time,sensor,range`. The names may also be under `topic`, `source`, `name`, `signal`
  or `channel`. A `unit` column is used.
- An object list: `time,sensor,x,y`, a row for each object. `length`, `width`, `rate` and `score`
  are found, and the `object_...` parameters name other columns. Rows that no sensor takes are
  reported.
- A row for each cycle, with columns such as `aObject[0].fDistX` for each slot of a list. Give
  `type: objects`, `field: aObject`, and paths such as `object_x: fDistX`. A slot at 0, 0 is empty.

A sensor's column has the sensor's name or its `topic`. For `lidar`, the titles `Lidar (m)`,
`lidar_range`, `/range/lidar.range` and `/car1/lidar/range` all match. If several match equally
well, set `lidar.topic` to the whole title. Without `--config`, `calibrate` proposes each column of
numbers that could be a distance, and counts those that it skips, such as `variance` and `snr`.

Accepted:

- Encodings: UTF-8, UTF-16 and UTF-32, with or without a byte-order mark; else Windows-1252.
- Commas, semicolons, tabs, bars or spaces between cells; decimal points or commas.
- Names in any letter case; a header below title rows, or beside an unnamed index column. Empty rows
  and `#` comments are skipped.
- Units in the title (`lidar [mm]`, `speed_kmh`), or in a row below it, where `-` means none.
  Distances: m (the default), cm, mm, km, in, ft, yd. Speeds: m/s (the default), km/h, mph, knots,
  ft/s, cm/s, mm/s.
- Times: seconds; epoch counts in s, ms, µs or ns; `sec` beside `nanosec`; ISO dates; times of day,
  also past midnight.
- Rows out of order, with a warning. Any row may be 0.5 s late, and 5 % of rows up to 5 s, within
  1,000 rows of their place. A row that is far ahead of those around it is left out.

A file that can be read in more than one way is refused:

- Several columns could be the time, or over 40 % of a sensor's readings repeat a time. Give
  `--time-column`.
- Times without a unit step by 10 or more, or rows are less than 0.2 ms apart. Put the unit in the
  title: `time [ms]`.
- `01/02/2024`, or times that a spreadsheet has rounded. Export ISO dates, or all the digits.
- `1,234` where no other cell shows the decimal mark, or `20.043` among decimal commas. Save without
  thousands separators.
- An unknown unit of distance. Set the sensor's `scale` to the metres per unit.
- A column without a unit matches the other sensors only as cm, mm, in or ft; or all read over
  1,000. Put the unit in the title; `[m]` turns this check off.
"""
