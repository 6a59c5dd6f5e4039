openapi: 3.0.3
info:
  title: Lastgram agent
  version: "1"
  description: >-
    One print cell. Weights are grams of filament unless a name says otherwise.
    Later versions add fields and values, so skip those that you do not know.
    A failure is one sentence of UTF-8 text.
servers:
  - url: http://127.0.0.1:8470
security:
  - header: []
  - bearer: []
tags:
  - {name: cell, description: "State, jobs and the operator's actions."}
  - {name: equipment, description: Setting up scales and looking into printers.}
  - {name: octoprint, description: The part of OctoPrint's API that slicers use.}
  - {name: access, description: The routes that need no key.}
  - {name: page, description: "The operator's page. What it loads may change in any version."}

paths:
  /api/v1/state:
    get:
      tags: [cell]
      summary: The cell now
      responses:
        "200":
          description: The whole state, with the whole queue.
          content: {application/json: {schema: {$ref: "#/components/schemas/State"}}}
        "401": &noKey {$ref: "#/components/responses/NoKey"}
        "403": &foreign {$ref: "#/components/responses/Foreign"}
  /api/v1/jobs:
    post:
      tags: [cell]
      summary: Queue a sliced file
      parameters:
        - {name: name, in: query, schema: {type: string}, description: "What to call the job. Folders are dropped, and it is cut to 100 characters."}
        - {name: material, in: query, schema: {type: string}, description: "Overrules the file: one value for all tools, or one for each with commas."}
        - {name: colour, in: query, schema: {type: string}, description: Likewise.}
        - {name: plate, in: query, schema: {type: integer}, description: "The plate of a 3MF that has several, from 1."}
        - {name: hold, in: query, schema: {type: boolean, default: false}, description: Keeps the job back until it is released.}
      requestBody:
        required: true
        content: {application/octet-stream: {schema: {type: string, format: binary}}}
      responses:
        "201":
          description: The job, which is on disk.
          content: {application/json: {schema: {$ref: "#/components/schemas/Job"}}}
        "400": &incomplete {$ref: "#/components/responses/Incomplete"}
        "401": *noKey
        "403": *foreign
        "413": &tooLarge {$ref: "#/components/responses/TooLarge"}
        "422": &refused {$ref: "#/components/responses/Refused"}
        "503": &unable {$ref: "#/components/responses/Unable"}
  /api/v1/actions:
    post:
      tags: [cell]
      summary: Do what an operator does
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/Action"}}}
      responses: &acted
        "204": {description: Done.}
        "401": *noKey
        "403": *foreign
        "422": *refused
        "503": *unable

  /api/v1/scales/{slot}/zero:
    post:
      tags: [equipment]
      summary: Zero an empty scale, alone or as the first step of a calibration
      parameters: &slot
        - {name: slot, in: path, required: true, schema: {type: string}}
      requestBody:
        content: {application/json: {schema: {$ref: "#/components/schemas/ZeroRequest"}}}
      responses: &weighed
        "200":
          description: The result, once the scale has been still for long enough.
          content: {application/json: {schema: {$ref: "#/components/schemas/ScaleResult"}}}
        "401": *noKey
        "403": *foreign
        "422": *refused
        "503": *unable
  /api/v1/scales/{slot}/calibrate:
    post:
      tags: [equipment]
      summary: Calibrate a scale with a known weight on it
      parameters: *slot
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/CalibrateRequest"}}}
      responses: *weighed
    delete:
      tags: [equipment]
      summary: Leave a calibration
      parameters: *slot
      responses: *acted
  /api/v1/scales/{slot}/samples:
    get:
      tags: [equipment]
      summary: A scale's samples as they come
      parameters: *slot
      responses:
        "200":
          description: One sample a line, without end.
          content: {application/x-ndjson: {schema: {$ref: "#/components/schemas/ScaleSample"}}}
        "401": *noKey
        "403": *foreign
        "422": *refused
  /api/v1/printers/{name}/traffic:
    get:
      tags: [equipment]
      summary: The latest lines on a printer's serial link
      parameters:
        - {name: name, in: path, required: true, schema: {type: string}}
      responses:
        "200":
          description: The lines, oldest first.
          content: {application/json: {schema: {$ref: "#/components/schemas/Traffic"}}}
        "401": *noKey
        "403": *foreign
        "404": {description: There is no such printer.}

  /api/version:
    get:
      tags: [octoprint]
      summary: The version that slicers test for
      responses: &asOctoPrint
        "200":
          description: As OctoPrint's reply, with the fields that slicers read.
          content: {application/json: {schema: {type: object}}}
        "401": *noKey
        "403": *foreign
  /api/settings:
    get: {tags: [octoprint], summary: "Settings, by which Cura tests its key", responses: *asOctoPrint}
  /api/login:
    post: {tags: [octoprint], summary: The user's name, responses: *asOctoPrint}
  /api/printerprofiles:
    get: {tags: [octoprint], summary: "One profile, named after the cell", responses: *asOctoPrint}
  /api/printer:
    get:
      tags: [octoprint]
      summary: State and temperatures of the printer with the oldest print
      description: Cura's plugin is always told that the printer is ready, so that it sends its job to the queue.
      responses:
        "200":
          description: As OctoPrint's reply.
          content: {application/json: {schema: {type: object}}}
        "401": *noKey
        "403": *foreign
        "409": {description: No printer is online.}
  /api/printer/command:
    post:
      tags: [octoprint]
      summary: Always refused, since printers are sent nothing but jobs
      responses: {"401": *noKey, "403": *foreign, "422": *refused}
  /api/job:
    get: {tags: [octoprint], summary: The oldest running print, responses: *asOctoPrint}
    post:
      tags: [octoprint]
      summary: Pause, resume or cancel the only running print
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [command]
              properties:
                command: {type: string, enum: [pause, cancel]}
                action: {type: string, enum: [pause, resume, toggle], default: toggle}
      responses:
        "204": {description: Done.}
        "401": *noKey
        "403": *foreign
        "409": {description: "No print is running, or several are."}
        "422": *refused
        "503": *unable
  /api/files/local:
    post:
      tags: [octoprint]
      summary: Queue a sliced file from a slicer
      requestBody:
        required: true
        content:
          multipart/form-data:
            schema:
              type: object
              description: The fields may come in any order. Others, such as path and select, are ignored.
              required: [file]
              properties:
                file: {type: string, format: binary}
                print: {type: boolean, default: false, description: Without it the job is held.}
                plateindex: {type: integer, description: "The plate of a .3mf file, from 1."}
                material: {type: string, description: As for /api/v1/jobs.}
                colour: {type: string, description: As for /api/v1/jobs.}
      responses:
        "201":
          description: The job, which is on disk.
          headers:
            Location: {schema: {type: string}, description: Where to send a select command.}
          content:
            application/json:
              schema:
                type: object
                required: [done, effectivePrint, files, job]
                properties:
                  done: {type: boolean}
                  effectivePrint: {type: boolean, description: "The job is not held. It starts when its turn comes and the bed is clear."}
                  files: {type: object}
                  job: {$ref: "#/components/schemas/Job"}
        "400": *incomplete
        "401": *noKey
        "403": *foreign
        "413": *tooLarge
        "422": *refused
        "503": *unable
  /api/files/local/{path}:
    post:
      tags: [octoprint]
      summary: Select the newest queued job of that name and, with print, release it
      parameters:
        - {name: path, in: path, required: true, schema: {type: string}}
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [command]
              properties:
                command: {type: string, enum: [select]}
                print: {type: boolean, default: false}
      responses:
        "204": {description: Done.}
        "401": *noKey
        "403": *foreign
        "404": {description: No job in the queue has that name.}
        "422": *refused
        "503": *unable

  /healthz:
    get:
      tags: [access]
      summary: Whether the server answers
      security: []
      responses: {"200": {description: It does.}, "403": *foreign}
  /login:
    get:
      tags: [access]
      summary: The login page
      security: []
      responses: {"200": {description: The page.}, "303": {description: No login is needed.}, "403": *foreign}
    post:
      tags: [access]
      summary: Trade the key for a cookie
      security: []
      requestBody:
        content:
          application/x-www-form-urlencoded:
            schema: {type: object, required: [key], properties: {key: {type: string}}}
      responses: {"303": {description: Logged in.}, "401": {description: The login page again.}, "403": *foreign}
  /logout:
    post:
      tags: [access]
      summary: Drop the cookie
      security: []
      responses: {"303": {description: Logged out.}, "403": *foreign}
  /assets/{file}:
    get:
      tags: [access]
      summary: The stylesheet, logo and script that all pages share
      security: []
      parameters: &file
        - {name: file, in: path, required: true, schema: {type: string}}
      responses: &asset {"200": {description: The file.}, "304": {description: Unchanged.}, "403": *foreign, "404": {description: No such file.}}
  /look/{file}:
    get: {tags: [access], summary: The same files as under /assets/, security: [], parameters: *file, responses: *asset}

  /:
    get:
      tags: [page]
      summary: The operator's page
      responses: {"200": {description: The page.}, "304": {description: Unchanged.}, "401": *noKey, "403": *foreign}
  /page/{file}:
    get:
      tags: [page]
      summary: The page's scripts and styles
      parameters: *file
      responses: {"200": {description: The file.}, "304": {description: Unchanged.}, "401": *noKey, "403": *foreign, "404": {description: No such file.}}
  /page/live:
    get:
      tags: [page]
      summary: The page's next view of the cell
      responses: {"200": {description: The view.}, "204": {description: Nothing has changed.}, "401": *noKey, "403": *foreign}

components:
  securitySchemes:
    header: {type: apiKey, in: header, name: X-Api-Key}
    bearer: {type: http, scheme: bearer}

  responses:
    Incomplete:
      description: The upload was cut short, or held no file.
      content: &sentence {text/plain: {schema: {type: string}}}
    NoKey: {description: The key is missing or wrong. A browser gets the login page., content: *sentence}
    Foreign: {description: "Another web site sent the request or, with no key set, its Host is not this machine's.", content: *sentence}
    TooLarge: {description: The file is over the size limit., content: *sentence}
    Refused: {description: The request was declined for the reason given., content: *sentence}
    Unable: {description: "The agent cannot do it now, as when its disk is full.", content: *sentence}

  schemas:
    State:
      type: object
      required: [cell, ledger, seq, prompts, alarms, pools, slots, printers, shelf, jobs, recent, totals]
      properties:
        cell: {type: string}
        ledger: {type: string, description: New for a new database.}
        seq: {type: integer, description: The last event's sequence number.}
        prompts: {type: array, items: {$ref: "#/components/schemas/Prompt"}, description: "What a person should do, most pressing first."}
        alarms: {type: array, items: {$ref: "#/components/schemas/Alarm"}}
        pools: {type: array, items: {$ref: "#/components/schemas/Pool"}}
        slots: {type: array, items: {$ref: "#/components/schemas/Slot"}}
        printers: {type: array, items: {$ref: "#/components/schemas/Printer"}}
        shelf: {type: array, items: {$ref: "#/components/schemas/Reel"}, description: Reels that are off their slots.}
        jobs: {type: array, items: {$ref: "#/components/schemas/Job"}, description: "The queue in order, running prints included."}
        recent: {type: array, items: {$ref: "#/components/schemas/Job"}, description: "Ended jobs, newest first."}
        totals: {$ref: "#/components/schemas/Totals"}
        broker: {$ref: "#/components/schemas/Broker"}
        spoolman: {type: boolean, description: The cell takes the action spoolman.}
    Prompt:
      type: object
      required: [kind, text, choices]
      properties:
        kind: {type: string, enum: [printer, identify, swap, thread, bed, fate]}
        text: {type: string}
        slot: {type: string}
        printer: {type: string}
        choices:
          type: array
          items:
            type: object
            required: [label, action]
            properties:
              label: {type: string}
              action: {$ref: "#/components/schemas/Action"}
    Action:
      type: object
      description: Each field says which verbs take it. An unknown field is refused.
      required: [do]
      properties:
        do:
          type: string
          enum: [bed_clear, threaded, overrule, cancel, hold, release, retry, pause, resume, stop, answer,
            identify, load, weigh, remove, keep, discard, name, spoolman, dismiss]
        job: {type: integer, description: "overrule, cancel, hold, release, retry"}
        printer: {type: string, description: "bed_clear, threaded, pause, resume, stop, answer. It may be left out where there is one."}
        slot: {type: string, description: "threaded, identify, load, weigh, remove, name, spoolman"}
        slots: {type: array, items: {type: string}, description: "overrule: one for each of the job's tools"}
        reel: {type: integer, description: "keep, discard, name; load from the shelf; identify as reel"}
        as: {type: string, enum: [new, part-used, same, reel, empty-spool], description: identify}
        grams: {type: number, description: "weigh; load, unless the reel is new"}
        label: {$ref: "#/components/schemas/Label"}
        spool: {type: string, description: "spoolman: a spool's id, or the text of its label"}
        answer: {type: string, description: answer}
        alarm: {type: string, description: "dismiss: the alarm's key"}
    Alarm:
      type: object
      required: [key, text]
      properties:
        key: {type: string}
        text: {type: string}
        sticky: {type: boolean, description: It stays until dismissed. Others end with their cause.}
        blocks: {type: string, description: A printer that starts no job meanwhile.}
    Pool:
      type: object
      required: [name, filament, material, colour, diameter_mm, reel_g, slots, floor, margin, reserve_g, policy, usable_g, waste_g]
      properties:
        name: {type: string}
        filament: {type: string, description: "In words, such as white PC."}
        material: {type: string}
        colour: {type: string}
        diameter_mm: {type: number}
        reel_g: {type: number, description: On a new reel.}
        slots: {type: integer}
        floor: {type: string}
        margin: {type: number, description: A share of each job.}
        reserve_g: {type: number}
        price_per_kg: {type: number}
        policy: {type: string, description: The one in use.}
        policy_reason: {type: string, description: Why it is in use.}
        usable_g: {type: number, description: What can be counted on in a new reel.}
        waste_g: {type: number}
    Slot:
      type: object
      required: [name, pool, printers, scale, grams, error_g, planned_g, promised, swap_needed]
      properties:
        name: {type: string}
        pool: {type: string}
        printers: {type: array, items: {type: string}}
        scale: {$ref: "#/components/schemas/Reading"}
        reel: {$ref: "#/components/schemas/Reel"}
        grams: {type: number, description: "The best estimate, during a print too."}
        error_g: {type: number}
        planned_g: {type: number, description: What can be counted on after the promised jobs.}
        promised: {type: array, items: {type: integer}, description: Job numbers.}
        swap_needed: {type: boolean}
        left_out: {type: string, description: Why it takes no jobs.}
    Reading:
      type: object
      required: [state, gross_g, error_g]
      properties:
        state: {type: string, enum: [none, starting, settling, settled, printing, calibrating, fault]}
        gross_g: {type: number, description: With the spool.}
        error_g: {type: number}
        fault: {type: string}
    Reel:
      type: object
      required: [id, pool, slot, grams, error_g, spool_g, spool_error_g, gross_g, loaded_g, jobs]
      properties:
        id: {type: integer}
        pool: {type: string}
        slot: {type: string, description: "On the shelf, its last one."}
        shelf: {type: boolean}
        fate: {type: string, enum: [swapped, unknown, kept]}
        label: {$ref: "#/components/schemas/Label"}
        grams: {type: number}
        error_g: {type: number}
        spool_g: {type: number, description: The empty spool.}
        spool_error_g: {type: number}
        gross_g: {type: number, description: What a scale should read.}
        loaded_g: {type: number}
        new: {type: boolean, description: It was full when loaded.}
        jobs: {type: integer}
        unweighed:
          type: object
          description: A print that the scale has not yet confirmed.
          required: [job, printer, extruded_g]
          properties:
            job: {type: integer}
            printer: {type: string}
            extruded_g: {type: number}
            up_to_g: {type: number, description: "May have been used as well, since the agent stopped during the print."}
    Label:
      type: object
      description: What people have said about a reel, with the verb name or load. A field left out stays as it is.
      properties:
        name: {type: string}
        material: {type: string}
        colour: {type: string}
        density: {type: number, description: g/cm³}
        spool_g: {type: number}
        spoolman: {type: integer, description: The spool's id there.}
    Printer:
      type: object
      required: [name, online, bed_clear, progress]
      properties:
        name: {type: string}
        online: {type: boolean}
        fault: {type: string}
        firmware: {type: string}
        paused: {type: boolean}
        question: {type: string, description: It waits for a person.}
        answers: {type: array, items: {type: string}}
        heaters:
          type: array
          items:
            type: object
            required: [name, actual_c, target_c]
            properties:
              name: {type: string}
              actual_c: {type: number}
              target_c: {type: number}
        resend_rate: {type: number, description: The share of lines sent again.}
        bed_clear: {type: boolean}
        job: {type: integer, description: The one that is printing.}
        progress: {type: number, description: 0 to 1.}
    Job:
      type: object
      required: [id, name, file, sha256, commands, needs, state]
      properties:
        id: {type: integer}
        name: {type: string}
        file: {type: string, description: The cell's own name for its copy.}
        sha256: {type: string}
        plate: {type: integer}
        seconds: {type: number, description: The slicer's estimate.}
        commands: {type: integer}
        needs: {type: array, items: {$ref: "#/components/schemas/Need"}}
        warnings: {type: array, items: {type: string}}
        unfit: {type: object, additionalProperties: {type: string}, description: "Why a firmware, such as marlin, cannot take the file."}
        state: {type: string, enum: [held, waiting, assigned, printing, finished, failed, cancelled]}
        reason: {type: string, description: "Why it has its reels, is waiting, or failed."}
        printer: {type: string}
        picks: {type: array, items: {$ref: "#/components/schemas/Pick"}, description: "One for each need, in order."}
        pinned: {type: boolean, description: The operator chose the slots.}
        rechecked: {type: boolean, description: It was assigned again on a fresh reading.}
    Need:
      type: object
      description: The filament for one of a file's tools.
      required: [tool, mm]
      properties:
        tool: {type: integer}
        mm: {type: number}
        material: {type: string}
        colour: {type: string}
        diameter_mm: {type: number}
        firmware_mm: {type: object, additionalProperties: {type: number}, description: "It replaces mm on a firmware, such as klipper, that reads the moves differently."}
    Pick:
      type: object
      required: [tool, slot, pool, grams, swap, policy, candidates]
      properties:
        tool: {type: integer}
        slot: {type: string}
        pool: {type: string}
        grams: {type: number}
        swap: {type: boolean, description: The slot needs a new reel first.}
        policy: {type: string}
        candidates:
          type: array
          items:
            type: object
            required: [slot, planned_g, fits, score]
            properties:
              slot: {type: string}
              planned_g: {type: number}
              fits: {type: boolean}
              score: {type: number, description: The lowest wins.}
              left_out: {type: string, description: Why it has no score.}
    Totals:
      type: object
      description: The books. loaded_g is the sum of the other weights.
      required: [jobs, failed_jobs, swaps, loaded_g, used_g, failed_g, waste_g, remaining_g, corrections_g]
      properties:
        jobs: {type: integer}
        failed_jobs: {type: integer}
        swaps: {type: integer}
        loaded_g: {type: number}
        used_g: {type: number}
        failed_g: {type: number}
        waste_g: {type: number}
        remaining_g: {type: number}
        corrections_g: {type: number}
    Broker:
      type: object
      required: [connected, delivered]
      properties:
        connected: {type: boolean}
        delivered: {type: integer, description: The last sequence number that the broker took.}
        fault: {type: string}
    Traffic:
      type: object
      required: [printer, lines]
      properties:
        printer: {type: string}
        lines:
          type: array
          items:
            type: object
            required: [time, from, text]
            properties:
              time: {type: string, format: date-time}
              from: {type: string, enum: [host, printer, note]}
              text: {type: string, description: 'Printable ASCII, with other bytes as \xNN.'}
              repeats: {type: integer}
    ZeroRequest:
      type: object
      properties:
        only: {type: boolean, description: "No calibration follows, so the zero is stored at once and the slot stays in use."}
        force: {type: boolean, description: "With only, stores a zero that is far from the old one."}
    CalibrateRequest:
      type: object
      required: [grams]
      properties:
        grams: {type: number, description: The test weight now on the scale.}
    ScaleResult:
      type: object
      required: [message, stored, zero_counts, counts_per_gram]
      properties:
        message: {type: string}
        stored: {type: boolean, description: False for a zero that takes effect only with the next step.}
        zero_counts: {type: number}
        counts_per_gram: {type: number}
    ScaleSample:
      type: object
      required: [seconds, printing, dropped, reading]
      properties:
        seconds: {type: number, description: Since the first line.}
        counts: {type: integer}
        grams: {type: number, description: Gross and unfiltered.}
        printing: {type: boolean}
        dropped: {type: integer, description: "Frames, since the first line."}
        reading: {$ref: "#/components/schemas/Reading"}
