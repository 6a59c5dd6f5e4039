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
  - {name: history, description: Past jobs and reels.}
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
        - {name: copies, in: query, schema: {type: integer, default: 1}, description: How many jobs to make of the file. The reply is the first.}
        - {name: rush, in: query, schema: {type: boolean, default: false}, description: Puts the job before all that are not rushed.}
        - {name: stock, in: query, schema: {type: boolean, default: false}, description: "Prints the job only to finish a reel, or to fill an idle printer."}
        - {name: midway, in: query, schema: {type: boolean, default: false}, description: Lets the job finish one reel and go on with another.}
        - {name: due, in: query, schema: {type: string, format: date-time}, description: When the job should be done.}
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

  /api/v1/history/jobs:
    get:
      tags: [history]
      summary: A page of the jobs that have ended
      parameters: &paged
        - &search {name: search, in: query, schema: {type: string}, description: "Words, or their beginnings, that must all occur in an entry. #12 finds number 12 alone."}
        - {name: before, in: query, schema: {type: integer}, description: The next of the page before this one.}
        - {name: limit, in: query, schema: {type: integer, default: 25, maximum: 500}}
      responses:
        "200":
          description: The page.
          content: {application/json: {schema: {$ref: "#/components/schemas/JobHistory"}}}
        "401": *noKey
        "403": *foreign
        "422": *refused
        "503": *unable
  /api/v1/history/jobs.csv:
    get:
      tags: [history]
      summary: Every job that has ended, for a spreadsheet
      parameters: [*search]
      responses: &exported
        "200":
          description: UTF-8 with a byte order mark. Times are UTC. A text that a spreadsheet would take for a formula has an apostrophe before it.
          content: {text/csv: {schema: {type: string}}}
        "401": *noKey
        "403": *foreign
        "503": *unable
  /api/v1/history/reels:
    get:
      tags: [history]
      summary: A page of the reels that the cell has or has had
      parameters: *paged
      responses:
        "200":
          description: The page.
          content: {application/json: {schema: {$ref: "#/components/schemas/ReelHistory"}}}
        "401": *noKey
        "403": *foreign
        "422": *refused
        "503": *unable
  /api/v1/history/reels.csv:
    get: {tags: [history], summary: "Every reel, for a spreadsheet", parameters: [*search], responses: *exported}
  /api/v1/history/reels/{id}:
    get:
      tags: [history]
      summary: One reel, and where each of its grams went
      parameters: &id
        - {name: id, in: path, required: true, schema: {type: integer}}
      responses:
        "200":
          description: The reel with its entries.
          content: {application/json: {schema: {$ref: "#/components/schemas/ReelRecord"}}}
        "401": *noKey
        "403": *foreign
        "404": {description: There is no such reel.}
        "503": *unable
  /api/v1/jobs/{id}/thumbnail:
    get:
      tags: [history]
      summary: The picture in a job's file
      parameters: *id
      responses:
        "200":
          description: The picture.
          content: {image/png: {schema: {type: string, format: binary}}}
        "401": *noKey
        "403": *foreign
        "404": {description: "There is no such job, or its file has no sound picture or is no longer kept."}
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
            schema: {type: object, required: [key], properties: {key: {type: string}, next: {type: string, description: "The reel to go on to, as reel/14."}}}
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
  /page/qr.svg:
    get:
      tags: [page]
      summary: The QR code of a label
      parameters:
        - {name: text, in: query, required: true, schema: {type: string, maxLength: 200}}
      responses: {"200": {description: The picture.}, "401": *noKey, "403": *foreign, "422": *refused}
  /reel/{id}:
    get:
      tags: [page]
      summary: The address on a reel's label, which stays the same in every version
      parameters: *id
      responses: {"303": {description: To the reel on the page.}, "401": *noKey, "403": *foreign, "404": {description: That is not a number.}}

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
        notifications: {type: boolean, description: The cell takes the action test_notification.}
        stations: {type: array, items: {$ref: "#/components/schemas/Station"}}
        entries: {type: array, items: {$ref: "#/components/schemas/Entry"}, description: "What can be undone, newest first."}
        forecast: {$ref: "#/components/schemas/Forecast"}
    Prompt:
      type: object
      description: "Something for a person to do or answer. Where it has weigh, post that action with the grams that a person gives."
      required: [id, kind, text, choices]
      properties:
        id: {type: string, description: "It stays the same while the matter stands, and is never used for another."}
        kind: {type: string, enum: [printer, identify, swap, thread, bed, fate, failed, ending, weight, scale, filament, suit, spool, lift]}
        text: {type: string}
        slot: {type: string}
        printer: {type: string}
        job: {type: integer}
        reel: {type: integer}
        pool: {type: string}
        choices: {type: array, items: {$ref: "#/components/schemas/Choice"}, description: The recommended one comes first.}
        instead: {type: array, items: {$ref: "#/components/schemas/Choice"}, description: Ways out for when it cannot be done as asked. None of them is recommended.}
        weigh: {$ref: "#/components/schemas/Action"}
        optional: {type: boolean, description: It holds nothing up.}
    Action:
      type: object
      description: Each field says which verbs take it. An unknown field is refused.
      required: [do]
      properties:
        do: {type: string, enum: [bed_clear, bed_blocked, threaded, overrule, cancel, hold, release, retry, move, options, match, settle, bad_part,
          pause, resume, stop, answer, identify, load, add_reel, weigh, remove, keep, discard, gone, dried, name, spoolman, undo, filament,
          remove_filament, sealed, out_of_use, in_use, scale_off, scale_on, dismiss, test_notification]}
        job: {type: integer, description: "overrule, cancel, hold, release, retry, move, options, match, settle, bad_part; dismiss a failed job; filament, to print that job from it"}
        printer: {type: string, description: "bed_clear, bed_blocked, threaded, pause, resume, stop, answer, overrule, out_of_use, in_use. It may be left out where there is one."}
        slot: {type: string, description: "threaded, identify, load, weigh, remove, name, spoolman, out_of_use, in_use, scale_off, scale_on. A weighing station counts as a slot."}
        slots: {type: array, items: {type: string}, description: "overrule: one for each of the job's tools"}
        reel: {type: integer, description: "keep, discard, gone, dried, name; weigh a reel on the shelf; load a known reel; identify as reel"}
        as: {type: string, enum: [new, part-used, same, reel, empty-spool], description: identify}
        grams: {type: number, description: "weigh, name; load and add_reel, unless the reel is new"}
        label: {$ref: "#/components/schemas/Label"}
        spool: {type: string, description: "spoolman: a spool's id, or the text of its label"}
        answer: {type: string, description: "answer; settle: finished, failed or never-started"}
        alarm: {type: string, description: "dismiss: the alarm's key"}
        prompt: {type: string, description: The id of the prompt that this answers. The action is refused once that prompt has gone.}
        pool: {type: string, description: "match, add_reel, remove_filament, sealed; load, identify and name, for the reel; filament, to edit one"}
        entry: {type: integer, description: "undo: an id from the state's entries, or else the latest"}
        to: {type: string, enum: [up, down, top, bottom], description: move}
        options: {$ref: "#/components/schemas/JobOptions"}
        filament: {$ref: "#/components/schemas/FilamentSpec"}
        wanted: {$ref: "#/components/schemas/Wanted"}
        count: {type: integer, description: "sealed: unopened reels in stock. Leave it out to stop counting."}
        force: {type: boolean, description: "overrule: print on a printer that the file does not suit"}
        remember: {type: boolean, description: "match: later files that ask for the same filament go to the same pool"}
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
        runout_risk: {type: number, description: "If set, it takes the place of margin and reserve_g."}
        open_reels: {type: integer, description: "The most part-used reels that the planner keeps, loaded or shelved."}
        policy: {type: string, description: The one in use.}
        policy_reason: {type: string, description: Why it is in use.}
        usable_g: {type: number, description: What can be counted on in a new reel.}
        waste_g: {type: number}
        hex: {type: string, description: "Its colour as #RRGGBB, where that is known."}
        spec: {$ref: "#/components/schemas/FilamentSpec"}
        added: {type: boolean, description: A person added it. The others are in the config.}
        reels: {type: integer, description: "Its open reels, loaded or shelved."}
        stock_g: {type: number, description: What those hold.}
        sealed: {type: integer, description: "It counts its unopened reels, if anyone does."}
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
        takes: {type: array, items: {type: string}, description: The pools whose reels may print from it.}
        out_of_use: {type: boolean}
        scale_off: {type: boolean, description: "It has a scale, and goes by entered weights all the same."}
    Reading:
      type: object
      required: [state, gross_g, error_g]
      properties:
        state: {type: string, enum: [calibrating, none, starting, settling, settled, printing, fault]}
        gross_g: {type: number, description: With the spool.}
        error_g: {type: number}
        fault: {type: string}
        needs_lift: {type: boolean, description: "The zero may have drifted far, which lifting the reel off would mend."}
    Reel:
      type: object
      required: [id, pool, slot, grams, error_g, spool_g, spool_error_g, gross_g, loaded_g, jobs]
      properties:
        id: {type: integer}
        pool: {type: string}
        slot: {type: string, description: "On the shelf, its last one."}
        shelf: {type: boolean}
        fate: {type: string, enum: [swapped, unknown, kept, surplus]}
        label: {$ref: "#/components/schemas/Label"}
        grams: {type: number}
        error_g: {type: number}
        spool_g: {type: number, description: The empty spool.}
        spool_error_g: {type: number}
        gross_g: {type: number, description: What a scale should read.}
        source: {type: string, enum: [scale, entered, assumed], description: Where the weight came from.}
        loaded_g: {type: number}
        new: {type: boolean, description: It was full when loaded.}
        jobs: {type: integer}
        unweighed: {$ref: "#/components/schemas/Unweighed"}
        filament: {$ref: "#/components/schemas/Filament"}
        words: {type: string, description: "Its filament in words, such as \"red PETG\"."}
        hex: {type: string, description: "Its colour as #RRGGBB, where that is known."}
        opened: {type: string, format: date-time}
        dried: {type: string, format: date-time}
        damp: {type: boolean, description: It has been open for longer than its pool allows.}
        unsure: {type: boolean, description: It must be weighed before it prints.}
        largest_job_g: {type: number, description: The heaviest job that may start on it.}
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
        reel_g: {type: number, description: Filament on the reel when new.}
        place: {type: string, description: Where on the shelf it is kept.}
    Printer:
      type: object
      required: [name, online, bed_clear, progress, can]
      properties:
        name: {type: string}
        online: {type: boolean}
        fault: {type: string}
        firmware: {type: string}
        paused: {type: boolean}
        question: {type: string, description: It waits for a person.}
        answers: {type: array, items: {type: string}}
        heaters: {type: array, items: {$ref: "#/components/schemas/Heater"}}
        resend_rate: {type: number, description: The share of lines sent again.}
        bed_clear: {type: boolean}
        job: {type: integer, description: The one that is printing.}
        progress: {type: number, description: 0 to 1.}
        can: {$ref: "#/components/schemas/Abilities"}
        out_of_use: {type: boolean}
        watch_only: {type: boolean, description: It takes no jobs from the queue.}
        in_use: {type: boolean, description: By someone else.}
        bed_prompt: {type: string, description: "The ID that a DoBedClear should carry, also while no prompt asks for one."}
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
        target: {$ref: "#/components/schemas/Target"}
        state: {type: string, enum: [held, waiting, assigned, printing, finished, failed, cancelled]}
        reason: {type: string, description: "Why it has its reels, is waiting, or failed."}
        printer: {type: string}
        picks: {type: array, items: {$ref: "#/components/schemas/Pick"}, description: "One for each need, in order."}
        pinned: {type: boolean, description: The operator chose the slots.}
        rechecked: {type: boolean, description: It was assigned again on a fresh reading.}
        rush: {type: boolean, description: It puts the job before all that are not rushed.}
        stock: {type: boolean, description: "It prints the job only to finish a reel, or to fill an idle printer."}
        midway: {type: boolean, description: It lets the job finish one reel and go on with another. The join can show.}
        due: {type: string, format: date-time, description: When the job should be done.}
        batch: {type: integer, description: The first job of a set of copies.}
        foreign: {type: boolean, description: Someone else started the print.}
        submitted: {type: string, format: date-time}
        start: {type: string, format: date-time, description: A forecast until it has happened.}
        end: {type: string, format: date-time, description: Likewise.}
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
        stock_colour: {type: boolean, description: "The colour is the slicer's default, which nobody chose."}
        together: {type: boolean, description: The tool is part of a duplicate or mirror mode.}
        segments: {type: array, items: {$ref: "#/components/schemas/Segment"}, description: The parts of mm between the file's colour changes.}
    Pick:
      type: object
      required: [tool, slot, pool, grams, swap, policy, candidates]
      properties:
        tool: {type: integer}
        slot: {type: string}
        pool: {type: string}
        grams: {type: number}
        swap: {type: boolean, description: The slot needs another reel first.}
        policy: {type: string}
        candidates: {type: array, items: {$ref: "#/components/schemas/Candidate"}, description: Empty for jobs far back in the queue.}
        reel: {type: integer, description: Absent for a reel that has yet to be opened.}
        then: {type: array, items: {$ref: "#/components/schemas/NextReel"}, description: The reels that follow during the print. The grams are what all of them give.}
    Totals:
      type: object
      description: "The books. loaded_g is the sum of used_g, failed_g, waste_g, remaining_g and corrections_g, which includes gone_g."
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
        gone_g: {type: number}
        changes: {type: integer, description: "Of reels, on printers."}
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
        lines: {type: array, items: {$ref: "#/components/schemas/TrafficLine"}, description: Oldest first.}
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
        check: {type: boolean, description: "Straight after a calibration, test it with a second weight of at least 1.5 times the first. A scale that fails is out of use."}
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
    Station:
      type: object
      description: A scale that feeds no printer.
      required: [name, scale]
      properties:
        name: {type: string}
        scale: {$ref: "#/components/schemas/Reading"}
        reel: {type: integer, description: The shelved reel that is on it.}
    Entry:
      type: object
      description: "An answer or entry about a reel, which the verb undo takes back."
      required: [id, time, text]
      properties:
        id: {type: integer}
        time: {type: string, format: date-time}
        text: {type: string}
        reel: {type: integer}
        slot: {type: string}
    Forecast:
      type: object
      description: "What the queue will bring, if people answer at once."
      properties:
        made: {type: string, format: date-time, description: The time on the board's clock when it was made.}
        done: {type: string, format: date-time, description: When the last job that can be planned ends.}
        changes: {type: array, items: {$ref: "#/components/schemas/Change"}, description: "The next ones, soonest first."}
        demands: {type: array, items: {$ref: "#/components/schemas/Demand"}}
    Choice:
      type: object
      required: [label, action]
      properties:
        label: {type: string}
        action: {$ref: "#/components/schemas/Action"}
    JobOptions:
      type: object
      description: How a job is queued. The verb options replaces all four.
      properties:
        rush: {type: boolean, description: It puts the job before all that are not rushed.}
        stock: {type: boolean, description: "It prints the job only to finish a reel, or to fill an idle printer."}
        midway: {type: boolean, description: It lets the job finish one reel and go on with another. The join can show.}
        due: {type: string, format: date-time, description: When the job should be done.}
    FilamentSpec:
      type: object
      description: "A pool as a person adds or edits it, with the verb filament."
      required: [material]
      properties:
        material: {type: string}
        colour: {type: string}
        material_aliases: {type: array, items: {type: string}}
        colour_aliases: {type: array, items: {type: string}}
        diameter_mm: {type: number}
        density: {type: number, description: g/cm³}
        reel_g: {type: number}
        spool: {type: string, description: Pools that name one type of spool share what is learned of it.}
        spool_g: {type: number}
        price_per_kg: {type: number}
        open_reels: {type: integer}
        dry_after_days: {type: number}
        midway: {type: boolean}
    Wanted:
      type: object
      description: A filament as a job's file names it.
      properties:
        material: {type: string}
        colour: {type: string}
    Unweighed:
      type: object
      description: A print that the scale has not yet confirmed.
      required: [job, printer, extruded_g]
      properties:
        job: {type: integer}
        printer: {type: string}
        extruded_g: {type: number}
        up_to_g: {type: number, description: "May have been used as well, since the agent stopped during the print."}
    Filament:
      type: object
      description: What a reel is. Only a person changes it.
      required: [material, colour, diameter_mm, reel_g]
      properties:
        material: {type: string}
        colour: {type: string}
        diameter_mm: {type: number}
        density: {type: number, description: g/cm³}
        reel_g: {type: number, description: Filament on the reel when new.}
        spool: {type: string, description: Its type of spool.}
        spool_g: {type: number}
        spool_error_g: {type: number}
    Heater:
      type: object
      required: [name, actual_c, target_c]
      properties:
        name: {type: string}
        actual_c: {type: number}
        target_c: {type: number}
    Abilities:
      type: object
      description: What a printer can be asked to do.
      required: [pause, stop, traffic, pause_at_length]
      properties:
        pause: {type: boolean}
        stop: {type: boolean, description: In an emergency.}
        traffic: {type: boolean, description: The lines on its cable can be shown.}
        pause_at_length: {type: boolean, description: It can pause by itself before a reel ends.}
    Segment:
      type: object
      description: The filament that a tool feeds between two colour changes.
      required: [mm]
      properties:
        mm: {type: number}
        colour: {type: string}
        change: {type: integer, description: "Which of the file's changes begins it, from 1."}
        command: {type: integer, description: "Which of the file's commands that change is, from 1."}
    Target:
      type: object
      description: What a file shows of the printer that it was sliced for.
      properties:
        dialect: {type: string, description: The only firmware that can run it.}
        model: {type: string}
        nozzles_mm: {type: array, items: {type: number}, description: By the file's tools. 0 is unknown.}
        bed: {$ref: "#/components/schemas/Box"}
        printed: {$ref: "#/components/schemas/Box"}
        moves: {$ref: "#/components/schemas/Box"}
        radius_mm: {type: number}
        nozzle_c: {type: number}
        bed_c: {type: number}
    Box:
      type: object
      properties:
        x: {$ref: "#/components/schemas/Span"}
        y: {$ref: "#/components/schemas/Span"}
        z: {$ref: "#/components/schemas/Span"}
    Span:
      type: object
      required: [min, max]
      properties:
        min: {type: number}
        max: {type: number}
    Candidate:
      type: object
      required: [slot, planned_g, fits, score]
      properties:
        slot: {type: string}
        planned_g: {type: number, description: "Low estimate, less the jobs ahead."}
        fits: {type: boolean}
        score: {type: number, description: The lowest wins.}
        left_out: {type: string, description: Why it has no score.}
    NextReel:
      type: object
      description: A reel that is loaded during a print.
      required: [pool, grams]
      properties:
        pool: {type: string}
        reel: {type: integer, description: 0 for a new one.}
        grams: {type: number}
        from_mm: {type: number, description: What the tool has fed when the file's colour change comes.}
        midway: {type: boolean, description: "It follows a reel that ends, and not a colour change in the file."}
    TrafficLine:
      type: object
      required: [time, from, text]
      properties:
        time: {type: string, format: date-time}
        from: {type: string, enum: [host, printer, note], description: "Host, printer or note."}
        text: {type: string, description: 'Printable ASCII, with other bytes as \xNN.'}
        repeats: {type: integer, description: It counts the same line coming again straight away.}
    Change:
      type: object
      description: A reel that someone will have to load.
      required: [at, printer, slot, job, pool, text]
      properties:
        at: {type: string, format: date-time}
        printer: {type: string}
        slot: {type: string}
        job: {type: integer}
        pool: {type: string}
        reel: {type: integer, description: 0 for a new one.}
        text: {type: string}
        in_print: {type: boolean, description: The job pauses for it.}
    Demand:
      type: object
      description: A filament of which the queue needs more than its open reels hold.
      required: [filament, need_g, open_g, new_reels, text]
      properties:
        pool: {type: string, description: None if no pool has it.}
        filament: {type: string, description: In words.}
        need_g: {type: number}
        open_g: {type: number}
        new_reels: {type: integer}
        short: {type: boolean, description: "It has no pool, or that its sealed reels were counted and are too few."}
        text: {type: string}
    JobHistory:
      type: object
      required: [jobs]
      properties:
        jobs: {type: array, items: {$ref: "#/components/schemas/JobRecord"}, description: The last to end comes first.}
        next: {type: integer, description: Pass it as before for the next page. The last page has none.}
        behind: {type: integer, description: It counts the newest events that the history has yet to read.}
    ReelHistory:
      type: object
      required: [reels]
      properties:
        reels: {type: array, items: {$ref: "#/components/schemas/ReelRecord"}, description: The newest comes first.}
        next: {type: integer, description: As for jobs.}
        behind: {type: integer, description: As for jobs.}
    JobRecord:
      type: object
      required: [id, name, outcome, ended]
      properties:
        id: {type: integer}
        name: {type: string}
        outcome: {type: string, enum: [finished, bad, failed, cancelled, refused]}
        reason: {type: string}
        printer: {type: string}
        filament: {type: string, description: In words.}
        uses: {type: array, items: {$ref: "#/components/schemas/Use"}}
        submitted: {type: string, format: date-time}
        started: {type: string, format: date-time}
        ended: {type: string, format: date-time}
        foreign: {type: boolean, description: Someone else started the print.}
        file_kept: {type: boolean, description: The job can be printed again.}
    ReelRecord:
      type: object
      description: A reel's own books. loaded_g is the sum of its other weights.
      required: [id, filament, place, added, jobs, loaded_g, used_g, failed_g, waste_g, gone_g, corrections_g, remaining_g]
      properties:
        id: {type: integer}
        filament: {type: string, description: In words.}
        colour: {type: string}
        name: {type: string}
        place: {type: string, enum: [slot, shelf, discarded, gone]}
        slot: {type: string, description: Its present or last one.}
        added: {type: string, format: date-time}
        left: {type: string, format: date-time, description: When it left the books.}
        jobs: {type: integer}
        loaded_g: {type: number}
        used_g: {type: number}
        failed_g: {type: number}
        waste_g: {type: number}
        gone_g: {type: number}
        corrections_g: {type: number}
        remaining_g: {type: number}
        entries: {type: array, items: {$ref: "#/components/schemas/ReelEntry"}, description: Only where one reel is asked for. The oldest comes first. Corrections under 0.5 g are only in the sums.}
    Use:
      type: object
      required: [slot, pool, reel, grams]
      properties:
        slot: {type: string}
        pool: {type: string}
        reel: {type: integer}
        grams: {type: number}
        mm: {type: number, description: "The length that the printer fed, where that is known."}
        up_to_g: {type: number, description: It may have been used as well.}
        earlier: {type: boolean, description: It marks use that a slot_opened event has already taken off the reel.}
    ReelEntry:
      type: object
      required: [time, kind, grams]
      properties:
        time: {type: string, format: date-time}
        kind: {type: string, enum: [added, loaded, shelved, printed, failed, corrected, discarded, gone]}
        grams: {type: number, description: "The change in what the reel holds, which is negative for a print."}
        slot: {type: string}
        job: {type: integer}
        job_name: {type: string}
