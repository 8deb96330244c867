# Our own assessment. Home Assistant does not rate custom integrations.
rules:
  # Bronze
  action-setup: done
  appropriate-polling:
    status: done
    comment: >-
      The health check polls every 10 seconds. An idle ESPHome node is called twice a
      second, so that its loss shows.
  brands:
    status: done
    comment: The icon ships in the brand folder.
  common-modules: done
  config-flow-test-coverage: done
  config-flow: done
  dependency-transparency:
    status: done
    comment: The requirements are open source and on PyPI. The driver core is vendored.
  docs-actions: done
  docs-conditions:
    status: exempt
    comment: It has no conditions of its own.
  docs-high-level-description: done
  docs-installation-instructions: done
  docs-removal-instructions: done
  docs-triggers:
    status: exempt
    comment: It has no triggers of its own.
  entity-event-setup: done
  entity-unique-id: done
  has-entity-name: done
  runtime-data: done
  test-before-configure:
    status: done
    comment: A chip on a pin cannot answer, so the form tests the line or PWM channel.
  test-before-setup: done
  unique-config-entry: done

  # Silver
  action-exceptions: done
  config-entry-unloading: done
  docs-configuration-parameters: done
  docs-installation-parameters: done
  entity-unavailable:
    status: done
    comment: A chip that cannot answer stays available for as long as its line works.
  integration-owner:
    status: todo
    comment: The repository has no public address or code owner yet.
  log-when-unavailable: done
  parallel-updates: done
  reauthentication-flow:
    status: exempt
    comment: There are no credentials. A node's key belongs to the ESPHome integration.
  test-coverage: done

  # Gold
  devices: done
  diagnostics: done
  discovery-update-info:
    status: exempt
    comment: There is no discovery. An adapter or a node is found again by its identity.
  discovery:
    status: exempt
    comment: >-
      Most chips have no ID, and probing their addresses can damage other devices. The
      forms list the adapters, nodes and LEDs that there are.
  docs-data-update: done
  docs-examples:
    status: done
    comment: The recipes and three blueprints, which the tests run.
  docs-known-limitations: done
  docs-supported-devices: done
  docs-supported-functions: done
  docs-troubleshooting: done
  docs-use-cases: done
  dynamic-devices:
    status: exempt
    comment: An entry is one chip, and the user adds its lights.
  entity-category: done
  entity-device-class: done
  entity-disabled-by-default: done
  entity-translations: done
  exception-translations: done
  icon-translations: done
  reconfiguration-flow: done
  repair-issues: done
  stale-devices:
    status: done
    comment: A light's device goes with its subentry.

  # Platinum
  async-dependency:
    status: todo
    comment: >-
      Not met by the letter. Linux has no asynchronous I2C, GPIO or LED writes, so the
      blocking libraries run on one thread per bus.
  inject-websession:
    status: exempt
    comment: It makes no HTTP requests.
  strict-typing: done
