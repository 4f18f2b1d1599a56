components:
  schemas:
    Access:
      properties:
        key:
          type: string
        via:
          items:
            $ref: "#/components/schemas/Via"
          type: array
      required:
        - key
        - via
      type: object
    AccessQuestion:
      properties:
        accountId:
          type: string
        permission:
          type: string
      required:
        - permission
        - accountId
      type: object
    Account:
      properties:
        created:
          format: date-time
          type: string
        email:
          type: string
        id:
          type: string
        isDeleted:
          type: boolean
        isEnabled:
          type: boolean
        isVerified:
          type: boolean
        modified:
          format: date-time
          type: string
        mustChangePassword:
          type: boolean
        name:
          type: string
        permissions:
          description: The direct ones only
          items:
            type: string
          type: array
        roles:
          items:
            type: string
          type: array
        socialProviders:
          items:
            $ref: "#/components/schemas/Provider"
          type: array
        status:
          enum:
            - active
            - unverified
            - disabled
            - deleted
          type: string
        tenantId:
          type: string
        username:
          type: string
      required:
        - id
        - tenantId
        - email
        - username
        - name
        - status
        - isVerified
        - isEnabled
        - isDeleted
        - mustChangePassword
        - socialProviders
        - roles
        - permissions
        - created
        - modified
      type: object
    AccountChange:
      properties:
        currentPassword:
          description: For a change to one's own credentials, more than 15 minutes after signing in
          type: string
        mustChangePassword:
          description: True ends the sessions, and makes the next sign-in by password choose a new one
          type: boolean
        name:
          type: string
        password:
          type: string
        username:
          type: string
      type: object
    AccountRef:
      properties:
        accountId:
          type: string
      required:
        - accountId
      type: object
    Acknowledgement:
      properties:
        accessToken:
          type: string
        refreshToken:
          type: string
        tenantId:
          description: Empty means the tenant named default
          type: string
      required:
        - accessToken
        - refreshToken
      type: object
    Actor:
      properties:
        email:
          type: string
        id:
          type: string
        type:
          description: account, apikey, operator or anonymous
          type: string
      required:
        - type
        - id
        - email
      type: object
    Application:
      properties:
        clientId:
          type: string
        created:
          format: date-time
          type: string
        hasSecret:
          type: boolean
        homeUrl:
          type: string
        id:
          type: string
        modified:
          format: date-time
          type: string
        name:
          type: string
        postLogoutRedirectUris:
          items:
            type: string
          type: array
        public:
          type: boolean
        redirectUris:
          items:
            type: string
          type: array
        requiredRole:
          type: string
        tenantId:
          type: string
      required:
        - id
        - tenantId
        - clientId
        - name
        - redirectUris
        - postLogoutRedirectUris
        - homeUrl
        - requiredRole
        - public
        - hasSecret
        - created
        - modified
      type: object
    ApplicationChange:
      properties:
        homeUrl:
          type: string
        name:
          type: string
        postLogoutRedirectUris:
          items:
            type: string
          type: array
        public:
          description: Turning this on drops the secret; after turning it off, ask for a new one
          type: boolean
        redirectUris:
          items:
            type: string
          type: array
        requiredRole:
          type: string
      type: object
    ApplicationSecret:
      properties:
        clientSecret:
          type: string
      required:
        - clientSecret
      type: object
    Bearer:
      properties:
        accountId:
          type: string
        email:
          type: string
        status:
          enum:
            - active
            - unverified
            - disabled
            - deleted
          type: string
        via:
          items:
            $ref: "#/components/schemas/Via"
          type: array
      required:
        - accountId
        - email
        - status
        - via
      type: object
    Claims:
      properties:
        Id:
          type: string
        accountId:
          type: string
        audience:
          type: string
        clientId:
          type: string
        expiresAT:
          format: date-time
          type: string
        issuedAt:
          format: date-time
          type: string
        issuer:
          type: string
        notBefore:
          format: date-time
          type: string
        permissions:
          items:
            type: string
          type: array
        roles:
          description: As they are now, not as in the token
          items:
            type: string
          type: array
        subject:
          description: The e-mail address
          type: string
        tenantId:
          type: string
      required:
        - roles
        - permissions
        - issuer
        - subject
        - audience
        - expiresAT
        - notBefore
        - issuedAt
        - Id
        - clientId
        - tenantId
        - accountId
      type: object
    CodeSignIn:
      properties:
        clientId:
          description: Free text, or an application's client id, which binds the tokens to that application
          type: string
        code:
          type: string
        email:
          type: string
        otp:
          description: "The second factor, if the account has one: an authenticator's, mailed or recovery code"
          type: string
        tenantId:
          description: Empty means the tenant named default
          type: string
      required:
        - email
        - code
      type: object
    Column:
      properties:
        field:
          description: Empty for a column that is ignored
          type: string
        header:
          type: string
      required:
        - header
        - field
      type: object
    Confirmation:
      properties:
        currentPassword:
          description: For a change to one's own credentials, more than 15 minutes after signing in
          type: string
      type: object
    CreatedApplication:
      properties:
        clientId:
          type: string
        clientSecret:
          description: Absent for a public application
          type: string
        created:
          format: date-time
          type: string
        hasSecret:
          type: boolean
        homeUrl:
          type: string
        id:
          type: string
        modified:
          format: date-time
          type: string
        name:
          type: string
        postLogoutRedirectUris:
          items:
            type: string
          type: array
        public:
          type: boolean
        redirectUris:
          items:
            type: string
          type: array
        requiredRole:
          type: string
        tenantId:
          type: string
      required:
        - id
        - tenantId
        - clientId
        - name
        - redirectUris
        - postLogoutRedirectUris
        - homeUrl
        - requiredRole
        - public
        - hasSecret
        - created
        - modified
      type: object
    Decision:
      properties:
        allowed:
          description: False too while the account may not get in
          type: boolean
        reason:
          description: Why not
          type: string
        via:
          items:
            $ref: "#/components/schemas/Via"
          type: array
      required:
        - allowed
        - via
      type: object
    EmailChange:
      properties:
        accountId:
          type: string
        currentPassword:
          description: For a change to one's own credentials, more than 15 minutes after signing in
          type: string
        email:
          type: string
      required:
        - email
        - accountId
      type: object
    Entry:
      properties:
        action:
          type: string
        actor:
          $ref: "#/components/schemas/Actor"
        after:
          description: An object, or null
        before:
          description: An object, or null
        id:
          type: string
        ip:
          type: string
        target:
          $ref: "#/components/schemas/Target"
        tenantId:
          type: string
        time:
          format: date-time
          type: string
        undoable:
          description: Whether a change of this kind can be undone, if nothing has changed since
          type: boolean
      required:
        - id
        - tenantId
        - time
        - action
        - actor
        - target
        - before
        - after
        - ip
        - undoable
      type: object
    Factors:
      properties:
        magicLink:
          type: boolean
        mailedCodes:
          type: boolean
        passkeyStep:
          description: Whether a passkey is asked for after any other first factor
          type: boolean
        passkeys:
          items:
            $ref: "#/components/schemas/Passkey"
          type: array
        recoveryCodes:
          description: How many are unused
          format: int64
          type: integer
        required:
          description: Whether the tenant demands a second factor of this account
          type: boolean
        totp:
          type: boolean
      required:
        - totp
        - mailedCodes
        - magicLink
        - passkeyStep
        - recoveryCodes
        - passkeys
        - required
      type: object
    FailedRow:
      properties:
        cause:
          type: string
        email:
          type: string
        file:
          type: string
        row:
          description: The line or, in a JSON array, the place in it
          format: int64
          type: integer
      required:
        - file
        - row
        - email
        - cause
      type: object
    Finding:
      properties:
        detail:
          type: string
        entryId:
          type: string
        harm:
          enum:
            - altered
            - removed
            - inserted
            - cut-off
          type: string
        time:
          format: date-time
          type: string
      required:
        - harm
        - time
        - detail
      type: object
    Health:
      properties:
        status:
          enum:
            - ok
          type: string
      required:
        - status
      type: object
    Held:
      properties:
        expires:
          format: date-time
          type:
            - string
            - "null"
        grantedAt:
          description: Null for a grant that BulwarkAuth made
          format: date-time
          type:
            - string
            - "null"
        grantedBy:
          description: An account's id; empty for the operator, or if unknown
          type: string
        grantedByEmail:
          description: For callers who may read accounts
          type: string
        kind:
          enum:
            - role
            - permission
          type: string
        name:
          type: string
      required:
        - kind
        - name
        - grantedBy
        - grantedAt
        - expires
      type: object
    Impact:
      properties:
        capped:
          description: Counting stopped at 10,000 holders
          type: boolean
        holders:
          format: int64
          type: integer
        losers:
          additionalProperties:
            format: int64
            type: integer
          description: For each of the role's permissions, the holders who have it in no other way
          type: object
      required:
        - holders
        - capped
        - losers
      type: object
    Import:
      properties:
        error:
          description: Why it stopped
          type: string
        expires:
          format: date-time
          type: string
        id:
          type: string
        progress:
          description: From 0 to 1
          format: double
          type: number
        report:
          $ref: "#/components/schemas/Report"
          description: It lists the first 100 problems
        state:
          enum:
            - checking
            - ready
            - running
            - done
            - stopped
          type: string
      required:
        - id
        - state
        - progress
        - report
        - expires
      type: object
    Invitation:
      properties:
        email:
          type: string
        name:
          type: string
        roles:
          description: Needs rbac:manage
          items:
            type: string
          type: array
      required:
        - email
      type: object
    Key:
      properties:
        accountId:
          type: string
        applicationId:
          description: The only application for which it counts, or empty
          type: string
        created:
          format: date-time
          type: string
        createdBy:
          description: The account that made it, if that is known. A key that another made never has more admin power than they had
          type: string
        expires:
          format: date-time
          type:
            - string
            - "null"
        id:
          type: string
        isEnabled:
          type: boolean
        keyPrefix:
          type: string
        lastUsed:
          description: To the minute
          format: date-time
          type:
            - string
            - "null"
        modified:
          format: date-time
          type: string
        name:
          type: string
        tenantId:
          type: string
      required:
        - id
        - tenantId
        - accountId
        - name
        - keyPrefix
        - isEnabled
        - expires
        - lastUsed
        - created
        - modified
        - createdBy
        - applicationId
      type: object
    KeyChange:
      properties:
        currentPassword:
          description: For a change to one's own credentials, more than 15 minutes after signing in
          type: string
        expires:
          description: An RFC 3339 time, or empty for no end
          type: string
        name:
          type: string
      type: object
    KeySet:
      properties:
        keys:
          description: RFC 7517 keys
          items: {}
          type: array
      required:
        - keys
      type: object
    MailPreview:
      properties:
        html:
          type: string
        subject:
          type: string
        text:
          type: string
      required:
        - subject
        - html
        - text
      type: object
    MailServer:
      properties:
        active:
          description: Marks the one server of its scope that is in use
          type: boolean
        created:
          format: date-time
          type: string
        fromAddress:
          type: string
        fromName:
          type: string
        hasPassword:
          type: boolean
        host:
          type: string
        id:
          type: string
        modified:
          format: date-time
          type: string
        name:
          type: string
        port:
          format: int64
          type: integer
        tenantId:
          description: Empty for a server of all tenants
          type: string
        tls:
          enum:
            - starttls
            - tls
            - none
          type: string
        username:
          type: string
      required:
        - id
        - tenantId
        - name
        - host
        - port
        - tls
        - username
        - hasPassword
        - fromAddress
        - fromName
        - active
        - created
        - modified
      type: object
    MailServerChange:
      properties:
        active:
          type: boolean
        fromAddress:
          type: string
        fromName:
          type: string
        host:
          type: string
        name:
          type: string
        password:
          type: string
        port:
          format: int64
          type: integer
        tls:
          type: string
        username:
          type: string
      type: object
    MailTemplate:
      properties:
        customized:
          description: False for the default
          type: boolean
        name:
          description: The type's
          type: string
        subject:
          type: string
        template:
          description: The body, a Go html/template
          type: string
        variables:
          description: All that the template may use
          items:
            type: string
          type: array
        warning:
          description: Set if the mail leaves out its link or code. Lists do not have it
          type: string
      required:
        - name
        - subject
        - template
        - variables
        - customized
      type: object
    MailTemplateChange:
      properties:
        subject:
          type: string
        template:
          type: string
      type: object
    MailTest:
      properties:
        to:
          type: string
      required:
        - to
      type: object
    MailTestResult:
      properties:
        accepted:
          type: boolean
        answer:
          description: The server's answer, or why there was none
          type: string
      required:
        - accepted
        - answer
      type: object
    MailType:
      properties:
        builtIn:
          type: boolean
        description:
          type: string
        name:
          type: string
        variables:
          description: Its own, beside those that every type has
          items:
            type: string
          type: array
      required:
        - name
        - description
        - variables
        - builtIn
      type: object
    MailTypeChange:
      properties:
        description:
          type: string
        variables:
          items:
            type: string
          type: array
      type: object
    Mailbox:
      properties:
        email:
          type: string
        tenantId:
          description: Empty means the tenant named default
          type: string
      required:
        - email
      type: object
    MailedToken:
      properties:
        email:
          type: string
        tenantId:
          description: Empty means the tenant named default
          type: string
        token:
          type: string
      required:
        - token
        - email
      type: object
    Me:
      properties:
        created:
          format: date-time
          type: string
        effectivePermissions:
          description: Through roles and direct
          items:
            type: string
          type: array
        email:
          type: string
        id:
          type: string
        isDeleted:
          type: boolean
        isEnabled:
          type: boolean
        isVerified:
          type: boolean
        modified:
          format: date-time
          type: string
        mustChangePassword:
          type: boolean
        name:
          type: string
        permissions:
          description: The direct ones only
          items:
            type: string
          type: array
        roles:
          items:
            type: string
          type: array
        socialProviders:
          items:
            $ref: "#/components/schemas/Provider"
          type: array
        status:
          enum:
            - active
            - unverified
            - disabled
            - deleted
          type: string
        tenantId:
          type: string
        username:
          type: string
      required:
        - effectivePermissions
        - id
        - tenantId
        - email
        - username
        - name
        - status
        - isVerified
        - isEnabled
        - isDeleted
        - mustChangePassword
        - socialProviders
        - roles
        - permissions
        - created
        - modified
      type: object
    NewAccount:
      properties:
        email:
          type: string
        mustChangePassword:
          description: Makes the first sign-in by password choose a new one
          type: boolean
        name:
          type: string
        password:
          type: string
        roles:
          description: Needs rbac:manage
          items:
            type: string
          type: array
        username:
          type: string
      required:
        - email
      type: object
    NewApplication:
      properties:
        homeUrl:
          type: string
        name:
          type: string
        postLogoutRedirectUris:
          items:
            type: string
          type: array
        public:
          description: For a program that cannot keep a secret, and so gets none
          type: boolean
        redirectUris:
          description: Whole addresses, with no wildcard
          items:
            type: string
          type: array
        requiredRole:
          description: Keeps out the accounts that lack this role
          type: string
      required:
        - name
      type: object
    NewKey:
      properties:
        currentPassword:
          description: For a change to one's own credentials, more than 15 minutes after signing in
          type: string
        expires:
          format: date-time
          type: string
        name:
          type: string
      required:
        - name
      type: object
    NewMail:
      properties:
        data:
          additionalProperties:
            type: string
          description: Values of the type's variables
          type: object
        name:
          description: The recipient's
          type: string
        to:
          type: string
        type:
          type: string
      required:
        - type
        - to
      type: object
    NewMailServer:
      properties:
        active:
          description: The first server of a scope is active in any case
          type: boolean
        fromAddress:
          type: string
        fromName:
          type: string
        host:
          type: string
        name:
          description: The host by default
          type: string
        password:
          type: string
        port:
          description: By default the usual one for the TLS mode
          format: int64
          type: integer
        tls:
          description: starttls (the default), tls or none
          type: string
        username:
          type: string
      required:
        - host
        - fromAddress
      type: object
    NewMailTemplate:
      properties:
        name:
          description: The type's
          type: string
        subject:
          type: string
        template:
          type: string
      required:
        - name
        - template
      type: object
    NewMailType:
      properties:
        description:
          type: string
        name:
          type: string
        variables:
          items:
            type: string
          type: array
      required:
        - name
      type: object
    NewOAuthConfig:
      properties:
        applicationId:
          description: The id of the only application that offers it; empty for the whole tenant
          type: string
        clientId:
          type: string
        clientSecret:
          type: string
          writeOnly: true
        enabled:
          description: On by default
          type: boolean
        issuer:
          description: Required, except for google and github
          type: string
        linkByEmail:
          description: Lets an identity join the account with its address, if both sides verified that. By default on only for Google and GitHub themselves
          type: boolean
        name:
          description: On its button
          type: string
        provider:
          description: google, github, or a short name of your own for an OpenID Connect issuer
          type: string
      required:
        - provider
        - clientId
        - clientSecret
      type: object
    NewPermission:
      properties:
        action:
          type: string
        description:
          type: string
        name:
          description: Required, unless resource is given
          type: string
        resource:
          type: string
      required:
        - action
      type: object
    NewRole:
      properties:
        description:
          type: string
        name:
          type: string
      required:
        - name
        - description
      type: object
    NewTenant:
      properties:
        description:
          type: string
        domain:
          type: string
        enabled:
          description: True unless given
          type: boolean
        name:
          type: string
      required:
        - name
        - description
      type: object
    OauthConfig:
      properties:
        applicationId:
          description: Empty for the whole tenant
          type: string
        callbackUrl:
          description: The redirect address to register with the provider
          type: string
        clientId:
          type: string
        created:
          format: date-time
          type: string
        enabled:
          type: boolean
        id:
          type: string
        issuer:
          type: string
        linkByEmail:
          type: boolean
        modified:
          format: date-time
          type: string
        name:
          type: string
        provider:
          type: string
        tenantId:
          type: string
      required:
        - id
        - tenantId
        - applicationId
        - provider
        - name
        - issuer
        - clientId
        - enabled
        - linkByEmail
        - callbackUrl
        - created
        - modified
      type: object
    OauthConfigChange:
      properties:
        applicationId:
          description: Cannot change
          type: string
        clientId:
          type: string
        clientSecret:
          type: string
          writeOnly: true
        enabled:
          type: boolean
        issuer:
          description: A new one needs clientSecret again
          type: string
        linkByEmail:
          type: boolean
        name:
          type: string
        provider:
          description: Cannot change
          type: string
      type: object
    OutboxEntry:
      properties:
        answer:
          description: What the server said to the last attempt, or why that failed
          type: string
        attempts:
          format: int64
          type: integer
        created:
          format: date-time
          type: string
        expires:
          format: date-time
          type: string
        id:
          type: string
        nextAttempt:
          format: date-time
          type: string
        status:
          enum:
            - queued
            - sent
            - failed
            - expired
          type: string
        tenantId:
          type: string
        to:
          type: string
        type:
          type: string
      required:
        - id
        - tenantId
        - type
        - to
        - status
        - attempts
        - answer
        - created
        - expires
      type: object
    Override:
      properties:
        tenantId:
          type: string
        value:
          type: string
      required:
        - tenantId
        - value
      type: object
    OwnChange:
      properties:
        accessToken:
          type: string
        currentPassword:
          description: For a change to one's own credentials, more than 15 minutes after signing in
          type: string
        email:
          description: If sent, it must be the address of the token's account
          type: string
        tenantId:
          description: Empty means the tenant named default
          type: string
      required:
        - accessToken
      type: object
    OwnEmail:
      properties:
        accessToken:
          type: string
        currentPassword:
          description: For a change to one's own credentials, more than 15 minutes after signing in
          type: string
        email:
          description: The new address
          type: string
        tenantId:
          description: Empty means the tenant named default
          type: string
      required:
        - email
        - accessToken
      type: object
    OwnKey:
      properties:
        accessToken:
          type: string
        currentPassword:
          description: For a change to one's own credentials, more than 15 minutes after signing in
          type: string
        expires:
          format: date-time
          type: string
        name:
          type: string
        tenantId:
          description: Empty means the tenant named default
          type: string
      required:
        - accessToken
        - name
      type: object
    OwnPassword:
      properties:
        accessToken:
          type: string
        currentPassword:
          description: For a change to one's own credentials, more than 15 minutes after signing in
          type: string
        email:
          description: If sent, it must be the address of the token's account
          type: string
        newPassword:
          type: string
        tenantId:
          description: Empty means the tenant named default
          type: string
      required:
        - newPassword
        - accessToken
      type: object
    Pair:
      properties:
        accessToken:
          type: string
        refreshToken:
          type: string
      required:
        - accessToken
        - refreshToken
      type: object
    Passkey:
      properties:
        created:
          format: date-time
          type: string
        id:
          type: string
        lastUsed:
          format: date-time
          type:
            - string
            - "null"
        name:
          type: string
      required:
        - id
        - name
        - created
        - lastUsed
      type: object
    PasswordReset:
      properties:
        email:
          type: string
        password:
          type: string
        tenantId:
          description: Empty means the tenant named default
          type: string
        token:
          type: string
      required:
        - password
        - token
        - email
      type: object
    PasswordSignIn:
      properties:
        clientId:
          description: Free text, or an application's client id, which binds the tokens to that application
          type: string
        email:
          description: Or the username
          type: string
        newPassword:
          description: Replaces a password that must be changed, and is ignored for any other
          type: string
        otp:
          description: "The second factor, if the account has one: an authenticator's, mailed or recovery code"
          type: string
        password:
          type: string
        tenantId:
          description: Empty means the tenant named default
          type: string
      required:
        - email
        - password
      type: object
    Permission:
      properties:
        action:
          type: string
        created:
          format: date-time
          type: string
        description:
          type: string
        id:
          type: string
        key:
          description: name:action
          type: string
        modified:
          format: date-time
          type: string
        name:
          type: string
        resource:
          description: The same as name
          type: string
        tenantId:
          type: string
      required:
        - id
        - tenantId
        - key
        - name
        - resource
        - action
        - description
        - created
        - modified
      type: object
    PermissionAssignment:
      properties:
        accountId:
          description: Required unless the path names the account
          type: string
        expires:
          description: When the grant stops counting. Assigning again replaces it; leave it out for no end
          format: date-time
          type: string
        permission:
          type: string
      required:
        - permission
      type: object
    PermissionGrant:
      properties:
        accountId:
          description: Required unless the path names the account
          type: string
        permission:
          type: string
      required:
        - permission
      type: object
    Problem:
      properties:
        detail:
          type: string
        field:
          description: The input at fault
          type: string
        requestId:
          type: string
        status:
          format: int64
          type: integer
        title:
          type: string
        type:
          description: Ends in a stable name for the cause
          type: string
      required:
        - type
        - title
        - status
        - detail
        - requestId
      type: object
    Provider:
      properties:
        name:
          type: string
        socialId:
          type: string
      required:
        - name
        - socialId
      type: object
    ProviderSignIn:
      properties:
        clientId:
          description: Free text, or an application's client id, which binds the tokens to that application
          type: string
        id:
          description: An ID token whose issuer and audience are those of the OAuth config
          type: string
        otp:
          description: "The second factor, if the account has one: an authenticator's, mailed or recovery code"
          type: string
        provider:
          type: string
        tenantId:
          description: Empty means the tenant named default
          type: string
      required:
        - provider
        - id
      type: object
    Reading:
      properties:
        columns:
          items:
            $ref: "#/components/schemas/Column"
          type: array
        encoding:
          type: string
        format:
          type: string
        name:
          type: string
      required:
        - name
        - format
        - columns
      type: object
    Registration:
      properties:
        email:
          type: string
        password:
          description: Required, unless the tenant has turned passwords off
          type: string
        tenantId:
          description: Empty means the tenant named default
          type: string
      required:
        - email
      type: object
    Renewal:
      properties:
        refreshToken:
          type: string
        tenantId:
          description: Empty means the tenant named default
          type: string
      required:
        - refreshToken
      type: object
    Report:
      properties:
        created:
          format: int64
          type: integer
        dryRun:
          type: boolean
        failed:
          format: int64
          type: integer
        files:
          items:
            $ref: "#/components/schemas/Reading"
          type: array
        permissionsCreated:
          items:
            type: string
          type: array
        problems:
          items:
            $ref: "#/components/schemas/FailedRow"
          type: array
        rolesCreated:
          items:
            type: string
          type: array
        skipped:
          format: int64
          type: integer
        updated:
          format: int64
          type: integer
        warnings:
          items:
            $ref: "#/components/schemas/Warning"
          type: array
      required:
        - dryRun
        - created
        - updated
        - skipped
        - failed
        - rolesCreated
        - permissionsCreated
        - files
        - problems
        - warnings
      type: object
    Role:
      properties:
        created:
          format: date-time
          type: string
        description:
          type: string
        id:
          type: string
        modified:
          format: date-time
          type: string
        name:
          type: string
        permissionIds:
          description: The same as permissions
          items:
            type: string
          type: array
        permissions:
          description: Keys
          items:
            type: string
          type: array
        tenantId:
          type: string
      required:
        - id
        - tenantId
        - name
        - description
        - permissionIds
        - permissions
        - created
        - modified
      type: object
    RoleAssignment:
      properties:
        accountId:
          description: Required unless the path names the account
          type: string
        expires:
          description: When the grant stops counting. Assigning again replaces it; leave it out for no end
          format: date-time
          type: string
        role:
          type: string
      required:
        - role
      type: object
    RoleChange:
      properties:
        description:
          type: string
      type: object
    RoleGrant:
      properties:
        accountId:
          description: Required unless the path names the account
          type: string
        role:
          type: string
      required:
        - role
      type: object
    RolePermission:
      properties:
        permissionKey:
          type: string
      required:
        - permissionKey
      type: object
    Session:
      properties:
        accountId:
          type: string
        applicationId:
          description: The only application for which it counts, or empty
          type: string
        clientId:
          type: string
        created:
          format: date-time
          type: string
        door:
          description: Where it was opened, and the only place where it counts
          type: string
        expires:
          format: date-time
          type: string
        id:
          type: string
        ip:
          type: string
        lastSeen:
          format: date-time
          type: string
        tenantId:
          type: string
        userAgent:
          type: string
      required:
        - id
        - tenantId
        - accountId
        - door
        - clientId
        - applicationId
        - ip
        - userAgent
        - created
        - lastSeen
        - expires
      type: object
    Setting:
      properties:
        default:
          type: string
        description:
          type: string
        floor:
          description: The weakest value that a tenant may choose
          type: string
        moreOverrides:
          type: boolean
        name:
          type: string
        overrides:
          description: "Among the installation's settings: the first 100 tenants that override it"
          items:
            $ref: "#/components/schemas/Override"
          type: array
        perTenant:
          description: Whether a tenant may override it, even if it comes from the environment
          type: boolean
        source:
          enum:
            - default
            - database
            - environment
            - tenant
          type: string
        title:
          type: string
        type:
          type: string
        value:
          description: As it would be written in the environment
          type: string
      required:
        - name
        - title
        - description
        - type
        - value
        - default
        - source
        - perTenant
      type: object
    SettingChange:
      properties:
        value:
          description: A string, number, boolean or array of strings
      required:
        - value
      type: object
    SignedIn:
      properties:
        accessToken:
          type: string
        tenantId:
          description: Empty means the tenant named default
          type: string
      required:
        - accessToken
      type: object
    SigningKey:
      properties:
        created:
          format: date-time
          type: string
        id:
          description: The kid of its tokens
          type: string
        neededUntil:
          description: None of its tokens expires later; null if it has signed none
          format: date-time
          type:
            - string
            - "null"
        published:
          type: boolean
        signs:
          type: boolean
      required:
        - id
        - created
        - signs
        - published
        - neededUntil
      type: object
    Target:
      properties:
        id:
          type: string
        name:
          type: string
        type:
          type: string
      required:
        - type
        - id
        - name
      type: object
    Tenant:
      properties:
        created_at:
          format: date-time
          type: string
        description:
          type: string
        domain:
          type: string
        enabled:
          description: False while it is suspended
          type: boolean
        id:
          type: string
        modified_at:
          format: date-time
          type: string
        name:
          type: string
      required:
        - id
        - name
        - description
        - domain
        - enabled
        - created_at
        - modified_at
      type: object
    TenantChange:
      properties:
        description:
          type: string
        domain:
          type: string
        enabled:
          description: "False suspends the tenant: its sign-ins, sessions and keys are refused until it is enabled"
          type: boolean
        name:
          type: string
      type: object
    Unlinking:
      properties:
        accountId:
          type: string
        currentPassword:
          description: For a change to one's own credentials, more than 15 minutes after signing in
          type: string
        provider:
          type: string
      required:
        - provider
        - accountId
      type: object
    Validation:
      properties:
        tenantId:
          description: Empty means the tenant named default
          type: string
        token:
          type: string
      required:
        - token
      type: object
    Verdict:
      properties:
        checkpoint:
          description: To keep elsewhere; absent unless the log is whole
          type: string
        checkpointTrimmed:
          description: Retention has passed the given checkpoint, which so proves nothing more
          type: boolean
        entries:
          description: How many were found as they were written
          format: int64
          type: integer
        findings:
          description: The first 20, oldest first
          items:
            $ref: "#/components/schemas/Finding"
          type: array
        whole:
          type: boolean
      required:
        - whole
        - entries
        - findings
        - checkpointTrimmed
      type: object
    Verification:
      properties:
        checkpoint:
          description: From an earlier check, to find entries cut off the end
          type: string
      type: object
    Via:
      properties:
        direct:
          type: boolean
        expires:
          format: date-time
          type:
            - string
            - "null"
        grantedAt:
          description: Null for a grant that BulwarkAuth made
          format: date-time
          type:
            - string
            - "null"
        grantedBy:
          description: An account's id; empty for the operator, or if unknown
          type: string
        grantedByEmail:
          description: For callers who may read accounts
          type: string
        role:
          type: string
      required:
        - grantedBy
        - grantedAt
        - expires
      type: object
    Warning:
      properties:
        cause:
          type: string
        rows:
          description: How many rows it concerns; 0 for a whole file
          format: int64
          type: integer
      required:
        - cause
        - rows
      type: object
  securitySchemes:
    bearer:
      description: An access token or an API key
      scheme: bearer
      type: http
info:
  description: |-
    The admin API and the sign-in API.

    Field names in a request match in any letter case, and unknown fields are ignored. A body may be 1 MiB at most.
    A list is a bare array. With no paging parameter it holds everything; with one, it comes with X-Total-Count and a Link to the next page.
    Errors are RFC 7807 problem documents. On the sign-in routes a refused credential is 400.
  license:
    identifier: MIT
    name: MIT
  title: Gatehouse
  version: "1"
openapi: 3.1.0
paths:
  /.well-known/jwks.json:
    get:
      operationId: jwks
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/KeySet"
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      summary: List the public keys that verify tokens
      tags:
        - Server
  /api/accounts:
    post:
      operationId: register
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/Registration"
        required: true
      responses:
        "201":
          description: Created
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      summary: Register, where the tenant allows it
      tags:
        - Self-service
  /api/accounts/delete:
    put:
      operationId: deleteOwnAccount
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/OwnChange"
        required: true
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      summary: Soft-delete one's account
      tags:
        - Self-service
  /api/accounts/email:
    put:
      operationId: changeOwnEmail
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/OwnEmail"
        required: true
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      summary: Move to a new address, once that is verified
      tags:
        - Self-service
  /api/accounts/forgot:
    post:
      operationId: forgot
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/Mailbox"
        required: true
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      summary: Mail a link that resets the password
      tags:
        - Self-service
  /api/accounts/password:
    put:
      operationId: changeOwnPassword
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/OwnPassword"
        required: true
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      summary: Change one's password, ending the other sessions
      tags:
        - Self-service
  /api/accounts/resend:
    post:
      operationId: resend
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/Mailbox"
        required: true
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      summary: Mail the verification link again
      tags:
        - Self-service
  /api/accounts/reset:
    post:
      operationId: reset
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/PasswordReset"
        required: true
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      summary: Set the password with a mailed token
      tags:
        - Self-service
    put:
      operationId: resetByPut
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/PasswordReset"
        required: true
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      summary: Set the password with a mailed token
      tags:
        - Self-service
  /api/accounts/verify:
    post:
      operationId: verify
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/MailedToken"
        required: true
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      summary: Prove an address with its mailed token
      tags:
        - Self-service
  /api/apikeys:
    post:
      operationId: createOwnKey
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/OwnKey"
        required: true
      responses:
        "201":
          content:
            application/json:
              schema:
                type: string
          description: Created
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      summary: Create a key of one's own; the reply is its secret
      tags:
        - Self-service
  /api/apikeys/list:
    post:
      operationId: listOwnKeys
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/SignedIn"
        required: true
      responses:
        "200":
          content:
            application/json:
              schema:
                items:
                  $ref: "#/components/schemas/Key"
                type: array
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      summary: List one's keys
      tags:
        - Self-service
  /api/apikeys/{keyPrefix}:
    delete:
      operationId: deleteOwnKey
      parameters:
        - in: path
          name: keyPrefix
          required: true
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/SignedIn"
        required: true
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      summary: Remove a key of one's own
      tags:
        - Self-service
  /api/authenticate:
    post:
      operationId: authenticate
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/PasswordSignIn"
        required: true
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Pair"
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      summary: Sign in with a password
      tags:
        - Sign-in
  /api/authenticate/ack:
    post:
      operationId: acknowledge
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/Acknowledgement"
        required: true
      responses:
        "201":
          description: Created
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      summary: Check that two tokens belong to one live session
      tags:
        - Sign-in
  /api/authenticate/code:
    post:
      operationId: authenticateByCode
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/CodeSignIn"
        required: true
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Pair"
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      summary: Sign in with a mailed code
      tags:
        - Sign-in
  /api/authenticate/logon/request:
    post:
      operationId: requestCode
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/Mailbox"
        required: true
      responses:
        "200":
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      summary: Mail a six-digit sign-in code
      tags:
        - Sign-in
  /api/authenticate/renew:
    post:
      operationId: renew
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/Renewal"
        required: true
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Pair"
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      summary: Spend a refresh token for a new pair
      tags:
        - Sign-in
  /api/authenticate/revoke:
    delete:
      operationId: revoke
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/SignedIn"
        required: true
      responses:
        "200":
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      summary: End the session of an access token
      tags:
        - Sign-in
  /api/authenticate/social:
    post:
      operationId: authenticateByProvider
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/ProviderSignIn"
        required: true
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Pair"
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      summary: Sign in with an outside provider's ID token
      tags:
        - Sign-in
  /api/authenticate/token/validate:
    post:
      operationId: validate
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/Validation"
        required: true
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Claims"
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      summary: Check an access token against live state
      tags:
        - Sign-in
  /api/v1/admin/activity:
    get:
      description: For a system admin.
      operationId: listAllActivity
      parameters:
        - description: Counts from 0. Far into a list, the cursor is faster
          in: query
          name: page
          schema:
            minimum: 0
            type: integer
        - description: Items on a page; 10 unless given
          in: query
          name: size
          schema:
            maximum: 1000
            minimum: 1
            type: integer
        - description: From the Link header of the page before
          in: query
          name: cursor
          schema:
            type: string
        - description: A substring, in any letter case
          in: query
          name: q
          schema:
            type: string
        - description: The id of the account that acted
          in: query
          name: actor
          schema:
            type: string
        - description: The id of the thing acted on
          in: query
          name: target
          schema:
            type: string
        - description: An action such as account.disabled
          in: query
          name: action
          schema:
            type: string
        - description: The earliest time
          in: query
          name: from
          schema:
            format: date-time
            type: string
        - description: The latest time
          in: query
          name: to
          schema:
            format: date-time
            type: string
      responses:
        "200":
          content:
            application/json:
              schema:
                items:
                  $ref: "#/components/schemas/Entry"
                type: array
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: List every tenant's activity, newest first
      tags:
        - Activity
  /api/v1/admin/activity/verify:
    post:
      description: For a system admin.
      operationId: verifyActivity
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/Verification"
        required: true
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Verdict"
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Check the whole log for tampering
      tags:
        - Activity
  /api/v1/admin/email/outbox:
    get:
      description: For a system admin.
      operationId: listGlobalOutbox
      parameters:
        - description: Counts from 0. Far into a list, the cursor is faster
          in: query
          name: page
          schema:
            minimum: 0
            type: integer
        - description: Items on a page; 10 unless given
          in: query
          name: size
          schema:
            maximum: 1000
            minimum: 1
            type: integer
        - description: From the Link header of the page before
          in: query
          name: cursor
          schema:
            type: string
        - description: A substring, in any letter case
          in: query
          name: q
          schema:
            type: string
        - description: One of the values of the items' status
          in: query
          name: status
          schema:
            type: string
      responses:
        "200":
          content:
            application/json:
              schema:
                items:
                  $ref: "#/components/schemas/OutboxEntry"
                type: array
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: List outgoing mail, newest first, without its contents
      tags:
        - Mail
  /api/v1/admin/email/outbox/{id}/retry:
    post:
      description: For a system admin.
      operationId: retryGlobalMail
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: string
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Send a failed or waiting mail now
      tags:
        - Mail
  /api/v1/admin/email/servers:
    get:
      description: For a system admin.
      operationId: listGlobalMailServers
      parameters:
        - description: Counts from 0. Far into a list, the cursor is faster
          in: query
          name: page
          schema:
            minimum: 0
            type: integer
        - description: Items on a page; 10 unless given
          in: query
          name: size
          schema:
            maximum: 1000
            minimum: 1
            type: integer
        - description: From the Link header of the page before
          in: query
          name: cursor
          schema:
            type: string
        - description: A substring, in any letter case
          in: query
          name: q
          schema:
            type: string
      responses:
        "200":
          content:
            application/json:
              schema:
                items:
                  $ref: "#/components/schemas/MailServer"
                type: array
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: List mail servers
      tags:
        - Mail
    post:
      description: For a system admin.
      operationId: createGlobalMailServer
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/NewMailServer"
        required: true
      responses:
        "201":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/MailServer"
          description: Created
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Add a mail server
      tags:
        - Mail
  /api/v1/admin/email/servers/{id}:
    delete:
      description: For a system admin.
      operationId: deleteGlobalMailServer
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: string
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Delete a mail server
      tags:
        - Mail
    get:
      description: For a system admin.
      operationId: getGlobalMailServer
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: string
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/MailServer"
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Read a mail server
      tags:
        - Mail
    put:
      description: For a system admin.
      operationId: updateGlobalMailServer
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/MailServerChange"
        required: true
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Change the fields sent; a new host or user name drops the password
      tags:
        - Mail
  /api/v1/admin/email/servers/{id}/test:
    post:
      description: For a system admin.
      operationId: testGlobalMailServer
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/MailTest"
        required: true
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/MailTestResult"
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Send a test mail now, and tell the server's answer
      tags:
        - Mail
  /api/v1/admin/settings:
    get:
      description: For a system admin.
      operationId: listSettings
      responses:
        "200":
          content:
            application/json:
              schema:
                items:
                  $ref: "#/components/schemas/Setting"
                type: array
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: List the settings, each with its source
      tags:
        - Settings
  /api/v1/admin/settings/{name}:
    delete:
      description: For a system admin.
      operationId: resetSetting
      parameters:
        - in: path
          name: name
          required: true
          schema:
            type: string
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Go back to the default
      tags:
        - Settings
    get:
      description: For a system admin.
      operationId: getSetting
      parameters:
        - in: path
          name: name
          required: true
          schema:
            type: string
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Setting"
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Read a setting
      tags:
        - Settings
    put:
      description: For a system admin.
      operationId: updateSetting
      parameters:
        - in: path
          name: name
          required: true
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/SettingChange"
        required: true
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Store a value, in force on every node within seconds
      tags:
        - Settings
  /api/v1/admin/signing-keys:
    get:
      description: For a system admin.
      operationId: listSigningKeys
      responses:
        "200":
          content:
            application/json:
              schema:
                items:
                  $ref: "#/components/schemas/SigningKey"
                type: array
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: List the signing keys, newest first
      tags:
        - Signing keys
  /api/v1/admin/signing-keys/rotate:
    post:
      description: For a system admin.
      operationId: rotateSigningKey
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/SigningKey"
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Sign with a new key; the old one stays published until its tokens expire
      tags:
        - Signing keys
  /api/v1/admin/tenants:
    get:
      description: For a system admin.
      operationId: listTenants
      parameters:
        - description: Counts from 0. Far into a list, the cursor is faster
          in: query
          name: page
          schema:
            minimum: 0
            type: integer
        - description: Items on a page; 10 unless given
          in: query
          name: size
          schema:
            maximum: 1000
            minimum: 1
            type: integer
        - description: From the Link header of the page before
          in: query
          name: cursor
          schema:
            type: string
        - description: A substring, in any letter case
          in: query
          name: q
          schema:
            type: string
      responses:
        "200":
          content:
            application/json:
              schema:
                items:
                  $ref: "#/components/schemas/Tenant"
                type: array
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: List tenants
      tags:
        - Tenants
    post:
      description: For a system admin.
      operationId: createTenant
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/NewTenant"
        required: true
      responses:
        "201":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Tenant"
          description: Created
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Create a tenant
      tags:
        - Tenants
  /api/v1/admin/tenants/{id}:
    delete:
      description: For a system admin.
      operationId: deleteTenant
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: string
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Delete a tenant and all that it owns
      tags:
        - Tenants
    get:
      description: For a system admin.
      operationId: getTenant
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: string
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Tenant"
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Read a tenant
      tags:
        - Tenants
    put:
      description: For a system admin.
      operationId: updateTenant
      parameters:
        - in: path
          name: id
          required: true
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/TenantChange"
        required: true
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Change the fields sent
      tags:
        - Tenants
  /api/v1/tenant/{tenantId}/access/check:
    post:
      description: For a holder of rbac:read.
      operationId: checkAccess
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/AccessQuestion"
        required: true
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Decision"
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Tell whether an account may use a permission now
      tags:
        - Access
  /api/v1/tenant/{tenantId}/accounts:
    get:
      description: For a holder of accounts:read.
      operationId: listAccounts
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - description: Counts from 0. Far into a list, the cursor is faster
          in: query
          name: page
          schema:
            minimum: 0
            type: integer
        - description: Items on a page; 10 unless given
          in: query
          name: size
          schema:
            maximum: 1000
            minimum: 1
            type: integer
        - description: From the Link header of the page before
          in: query
          name: cursor
          schema:
            type: string
        - description: A substring, in any letter case
          in: query
          name: q
          schema:
            type: string
        - description: One of the values of the items' status
          in: query
          name: status
          schema:
            type: string
        - description: Only the holders of this role
          in: query
          name: role
          schema:
            type: string
      responses:
        "200":
          content:
            application/json:
              schema:
                items:
                  $ref: "#/components/schemas/Account"
                type: array
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: List accounts, also soft-deleted ones
      tags:
        - Accounts
    post:
      description: For a holder of accounts:manage.
      operationId: createAccount
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/NewAccount"
        required: true
      responses:
        "201":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Account"
          description: Created
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Create an account, verified and enabled
      tags:
        - Accounts
  /api/v1/tenant/{tenantId}/accounts/deactivate:
    put:
      description: For a holder of accounts:manage.
      operationId: deactivateAccount
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/AccountRef"
        required: true
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Soft-delete an account
      tags:
        - Accounts
  /api/v1/tenant/{tenantId}/accounts/disable:
    put:
      description: For a holder of accounts:manage.
      operationId: disableAccount
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/AccountRef"
        required: true
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Keep an account out, and end its sessions
      tags:
        - Accounts
  /api/v1/tenant/{tenantId}/accounts/email:
    put:
      description: For a holder of accounts:manage.
      operationId: changeEmail
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/EmailChange"
        required: true
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Change an account's e-mail address
      tags:
        - Accounts
  /api/v1/tenant/{tenantId}/accounts/enable:
    put:
      description: For a holder of accounts:manage.
      operationId: enableAccount
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/AccountRef"
        required: true
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Let a disabled account in again
      tags:
        - Accounts
  /api/v1/tenant/{tenantId}/accounts/rbac/permissions:
    delete:
      description: For a holder of rbac:manage.
      operationId: revokePermissionByBody
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/PermissionGrant"
        required: true
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Take a direct permission from an account
      tags:
        - Grants
    post:
      description: For a holder of rbac:manage.
      operationId: assignPermissionByBody
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/PermissionAssignment"
        required: true
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Give an account a direct permission
      tags:
        - Grants
  /api/v1/tenant/{tenantId}/accounts/rbac/roles:
    delete:
      description: For a holder of rbac:manage.
      operationId: revokeRoleByBody
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/RoleGrant"
        required: true
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Take a role from an account
      tags:
        - Grants
    post:
      description: For a holder of rbac:manage.
      operationId: assignRoleByBody
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/RoleAssignment"
        required: true
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Give an account a role
      tags:
        - Grants
  /api/v1/tenant/{tenantId}/accounts/restore:
    put:
      description: For a holder of accounts:manage.
      operationId: restoreAccount
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/AccountRef"
        required: true
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Undo a soft delete
      tags:
        - Accounts
  /api/v1/tenant/{tenantId}/accounts/unlink:
    put:
      description: For a holder of accounts:manage.
      operationId: unlinkProvider
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/Unlinking"
        required: true
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Remove an outside provider from an account
      tags:
        - Accounts
  /api/v1/tenant/{tenantId}/accounts/unlock:
    put:
      description: For a holder of accounts:manage.
      operationId: unlockAccount
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/AccountRef"
        required: true
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Forget an account's failed sign-ins
      tags:
        - Accounts
  /api/v1/tenant/{tenantId}/accounts/{id}:
    delete:
      description: For a holder of accounts:manage.
      operationId: purgeAccount
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: id
          required: true
          schema:
            type: string
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Remove an account and its personal data for good
      tags:
        - Accounts
    get:
      description: For a holder of accounts:read.
      operationId: getAccount
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: id
          required: true
          schema:
            type: string
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Account"
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Read an account
      tags:
        - Accounts
    patch:
      description: For a holder of accounts:manage.
      operationId: updateAccount
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: id
          required: true
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/AccountChange"
        required: true
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Change the fields sent
      tags:
        - Accounts
  /api/v1/tenant/{tenantId}/accounts/{id}/access:
    get:
      description: For a holder of rbac:read.
      operationId: explainAccess
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: id
          required: true
          schema:
            type: string
      responses:
        "200":
          content:
            application/json:
              schema:
                items:
                  $ref: "#/components/schemas/Access"
                type: array
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: List an account's effective permissions, each with where it comes from
      tags:
        - Access
  /api/v1/tenant/{tenantId}/accounts/{id}/apikeys:
    get:
      description: For a holder of accounts:read.
      operationId: listKeys
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: id
          required: true
          schema:
            type: string
        - description: Counts from 0. Far into a list, the cursor is faster
          in: query
          name: page
          schema:
            minimum: 0
            type: integer
        - description: Items on a page; 10 unless given
          in: query
          name: size
          schema:
            maximum: 1000
            minimum: 1
            type: integer
        - description: From the Link header of the page before
          in: query
          name: cursor
          schema:
            type: string
        - description: A substring, in any letter case
          in: query
          name: q
          schema:
            type: string
      responses:
        "200":
          content:
            application/json:
              schema:
                items:
                  $ref: "#/components/schemas/Key"
                type: array
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: List an account's keys
      tags:
        - API keys
    post:
      description: For a holder of accounts:manage.
      operationId: createKey
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: id
          required: true
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/NewKey"
        required: true
      responses:
        "201":
          content:
            application/json:
              schema:
                type: string
          description: Created
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Create a key; the reply is its secret, shown this once
      tags:
        - API keys
  /api/v1/tenant/{tenantId}/accounts/{id}/apikeys/{keyId}:
    delete:
      description: For a holder of accounts:manage.
      operationId: deleteKey
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: id
          required: true
          schema:
            type: string
        - in: path
          name: keyId
          required: true
          schema:
            type: string
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Remove a key for good
      tags:
        - API keys
    get:
      description: For a holder of accounts:read.
      operationId: getKey
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: id
          required: true
          schema:
            type: string
        - in: path
          name: keyId
          required: true
          schema:
            type: string
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Key"
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Read a key
      tags:
        - API keys
    patch:
      description: For a holder of accounts:manage.
      operationId: updateKey
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: id
          required: true
          schema:
            type: string
        - in: path
          name: keyId
          required: true
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/KeyChange"
        required: true
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Change the fields sent
      tags:
        - API keys
  /api/v1/tenant/{tenantId}/accounts/{id}/apikeys/{keyId}/enable:
    put:
      description: For a holder of accounts:manage.
      operationId: enableKey
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: id
          required: true
          schema:
            type: string
        - in: path
          name: keyId
          required: true
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/Confirmation"
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Switch a key on
      tags:
        - API keys
  /api/v1/tenant/{tenantId}/accounts/{id}/apikeys/{keyId}/suspend:
    put:
      description: For a holder of accounts:manage.
      operationId: suspendKey
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: id
          required: true
          schema:
            type: string
        - in: path
          name: keyId
          required: true
          schema:
            type: string
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Switch a key off
      tags:
        - API keys
  /api/v1/tenant/{tenantId}/accounts/{id}/factors:
    delete:
      description: For a holder of accounts:manage.
      operationId: resetFactors
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: id
          required: true
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/Confirmation"
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Remove an account's authenticator, mailed codes and recovery codes
      tags:
        - Second factors
    get:
      description: For a holder of accounts:read.
      operationId: getFactors
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: id
          required: true
          schema:
            type: string
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Factors"
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Tell which second factors and passkeys an account has
      tags:
        - Second factors
  /api/v1/tenant/{tenantId}/accounts/{id}/grants:
    get:
      description: For a holder of rbac:read.
      operationId: listGrants
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: id
          required: true
          schema:
            type: string
      responses:
        "200":
          content:
            application/json:
              schema:
                items:
                  $ref: "#/components/schemas/Held"
                type: array
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: List an account's roles and direct permissions, with their givers and ends
      tags:
        - Access
  /api/v1/tenant/{tenantId}/accounts/{id}/passkeys/{passkeyId}:
    delete:
      description: For a holder of accounts:manage.
      operationId: deletePasskey
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: id
          required: true
          schema:
            type: string
        - in: path
          name: passkeyId
          required: true
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/Confirmation"
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Delete a passkey, unless it is the only way in
      tags:
        - Second factors
  /api/v1/tenant/{tenantId}/accounts/{id}/rbac/permission:
    patch:
      description: For a holder of rbac:manage.
      operationId: assignPermission
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: id
          required: true
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/PermissionAssignment"
        required: true
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Give an account a direct permission
      tags:
        - Grants
  /api/v1/tenant/{tenantId}/accounts/{id}/rbac/permission/{key}:
    delete:
      description: For a holder of rbac:manage.
      operationId: revokePermission
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: id
          required: true
          schema:
            type: string
        - in: path
          name: key
          required: true
          schema:
            type: string
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Take a direct permission from an account
      tags:
        - Grants
  /api/v1/tenant/{tenantId}/accounts/{id}/rbac/role:
    patch:
      description: For a holder of rbac:manage.
      operationId: assignRole
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: id
          required: true
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/RoleAssignment"
        required: true
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Give an account a role
      tags:
        - Grants
  /api/v1/tenant/{tenantId}/accounts/{id}/rbac/role/{name}:
    delete:
      description: For a holder of rbac:manage.
      operationId: revokeRole
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: id
          required: true
          schema:
            type: string
        - in: path
          name: name
          required: true
          schema:
            type: string
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Take a role from an account
      tags:
        - Grants
  /api/v1/tenant/{tenantId}/accounts/{id}/sessions:
    delete:
      description: For a holder of accounts:manage.
      operationId: endAccountSessions
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: id
          required: true
          schema:
            type: string
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: End all of an account's sessions
      tags:
        - Sessions
    get:
      description: For a holder of accounts:read.
      operationId: listAccountSessions
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: id
          required: true
          schema:
            type: string
        - description: Counts from 0. Far into a list, the cursor is faster
          in: query
          name: page
          schema:
            minimum: 0
            type: integer
        - description: Items on a page; 10 unless given
          in: query
          name: size
          schema:
            maximum: 1000
            minimum: 1
            type: integer
        - description: From the Link header of the page before
          in: query
          name: cursor
          schema:
            type: string
        - description: A substring, in any letter case
          in: query
          name: q
          schema:
            type: string
      responses:
        "200":
          content:
            application/json:
              schema:
                items:
                  $ref: "#/components/schemas/Session"
                type: array
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: List an account's live sessions
      tags:
        - Sessions
  /api/v1/tenant/{tenantId}/activity:
    get:
      description: For a tenant admin.
      operationId: listActivity
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - description: Counts from 0. Far into a list, the cursor is faster
          in: query
          name: page
          schema:
            minimum: 0
            type: integer
        - description: Items on a page; 10 unless given
          in: query
          name: size
          schema:
            maximum: 1000
            minimum: 1
            type: integer
        - description: From the Link header of the page before
          in: query
          name: cursor
          schema:
            type: string
        - description: A substring, in any letter case
          in: query
          name: q
          schema:
            type: string
        - description: The id of the account that acted
          in: query
          name: actor
          schema:
            type: string
        - description: The id of the thing acted on
          in: query
          name: target
          schema:
            type: string
        - description: An action such as account.disabled
          in: query
          name: action
          schema:
            type: string
        - description: The earliest time
          in: query
          name: from
          schema:
            format: date-time
            type: string
        - description: The latest time
          in: query
          name: to
          schema:
            format: date-time
            type: string
      responses:
        "200":
          content:
            application/json:
              schema:
                items:
                  $ref: "#/components/schemas/Entry"
                type: array
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: List a tenant's activity, newest first
      tags:
        - Activity
  /api/v1/tenant/{tenantId}/activity/{id}/undo:
    post:
      description: For a tenant admin.
      operationId: undoActivity
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: id
          required: true
          schema:
            type: string
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Take a change back; 409 with the reason if that cannot be done
      tags:
        - Activity
  /api/v1/tenant/{tenantId}/apikeys:
    get:
      description: For a holder of accounts:read.
      operationId: listTenantKeys
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - description: Counts from 0. Far into a list, the cursor is faster
          in: query
          name: page
          schema:
            minimum: 0
            type: integer
        - description: Items on a page; 10 unless given
          in: query
          name: size
          schema:
            maximum: 1000
            minimum: 1
            type: integer
        - description: From the Link header of the page before
          in: query
          name: cursor
          schema:
            type: string
        - description: A substring, in any letter case
          in: query
          name: q
          schema:
            type: string
      responses:
        "200":
          content:
            application/json:
              schema:
                items:
                  $ref: "#/components/schemas/Key"
                type: array
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: List a tenant's keys
      tags:
        - API keys
  /api/v1/tenant/{tenantId}/applications:
    get:
      description: For a tenant admin.
      operationId: listApplications
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - description: Counts from 0. Far into a list, the cursor is faster
          in: query
          name: page
          schema:
            minimum: 0
            type: integer
        - description: Items on a page; 10 unless given
          in: query
          name: size
          schema:
            maximum: 1000
            minimum: 1
            type: integer
        - description: From the Link header of the page before
          in: query
          name: cursor
          schema:
            type: string
        - description: A substring, in any letter case
          in: query
          name: q
          schema:
            type: string
      responses:
        "200":
          content:
            application/json:
              schema:
                items:
                  $ref: "#/components/schemas/Application"
                type: array
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: List applications
      tags:
        - Applications
    post:
      description: For a tenant admin.
      operationId: createApplication
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/NewApplication"
        required: true
      responses:
        "201":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/CreatedApplication"
          description: Created
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Register an application; the reply holds its secret, shown this once
      tags:
        - Applications
  /api/v1/tenant/{tenantId}/applications/{id}:
    delete:
      description: For a tenant admin.
      operationId: deleteApplication
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: id
          required: true
          schema:
            type: string
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Delete an application with its sessions and OAuth configs
      tags:
        - Applications
    get:
      description: For a tenant admin.
      operationId: getApplication
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: id
          required: true
          schema:
            type: string
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Application"
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Read an application
      tags:
        - Applications
    patch:
      description: For a tenant admin.
      operationId: updateApplication
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: id
          required: true
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/ApplicationChange"
        required: true
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Change the fields sent
      tags:
        - Applications
    put:
      description: For a tenant admin.
      operationId: updateApplicationByPut
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: id
          required: true
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/ApplicationChange"
        required: true
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Change the fields sent
      tags:
        - Applications
  /api/v1/tenant/{tenantId}/applications/{id}/secret:
    post:
      description: For a tenant admin.
      operationId: rotateApplicationSecret
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: id
          required: true
          schema:
            type: string
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/ApplicationSecret"
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Replace the secret; the new one is shown this once
      tags:
        - Applications
  /api/v1/tenant/{tenantId}/email/outbox:
    get:
      description: For a tenant admin.
      operationId: listOutbox
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - description: Counts from 0. Far into a list, the cursor is faster
          in: query
          name: page
          schema:
            minimum: 0
            type: integer
        - description: Items on a page; 10 unless given
          in: query
          name: size
          schema:
            maximum: 1000
            minimum: 1
            type: integer
        - description: From the Link header of the page before
          in: query
          name: cursor
          schema:
            type: string
        - description: A substring, in any letter case
          in: query
          name: q
          schema:
            type: string
        - description: One of the values of the items' status
          in: query
          name: status
          schema:
            type: string
      responses:
        "200":
          content:
            application/json:
              schema:
                items:
                  $ref: "#/components/schemas/OutboxEntry"
                type: array
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: List outgoing mail, newest first, without its contents
      tags:
        - Mail
  /api/v1/tenant/{tenantId}/email/outbox/{id}/retry:
    post:
      description: For a tenant admin.
      operationId: retryMail
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: id
          required: true
          schema:
            type: string
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Send a failed or waiting mail now
      tags:
        - Mail
  /api/v1/tenant/{tenantId}/email/send:
    post:
      description: For a tenant admin.
      operationId: sendMail
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/NewMail"
        required: true
      responses:
        "202":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/OutboxEntry"
          description: Accepted
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Queue a mail of a custom type
      tags:
        - Mail
  /api/v1/tenant/{tenantId}/email/servers:
    get:
      description: For a tenant admin.
      operationId: listMailServers
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - description: Counts from 0. Far into a list, the cursor is faster
          in: query
          name: page
          schema:
            minimum: 0
            type: integer
        - description: Items on a page; 10 unless given
          in: query
          name: size
          schema:
            maximum: 1000
            minimum: 1
            type: integer
        - description: From the Link header of the page before
          in: query
          name: cursor
          schema:
            type: string
        - description: A substring, in any letter case
          in: query
          name: q
          schema:
            type: string
      responses:
        "200":
          content:
            application/json:
              schema:
                items:
                  $ref: "#/components/schemas/MailServer"
                type: array
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: List mail servers
      tags:
        - Mail
    post:
      description: For a tenant admin.
      operationId: createMailServer
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/NewMailServer"
        required: true
      responses:
        "201":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/MailServer"
          description: Created
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Add a mail server
      tags:
        - Mail
  /api/v1/tenant/{tenantId}/email/servers/{id}:
    delete:
      description: For a tenant admin.
      operationId: deleteMailServer
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: id
          required: true
          schema:
            type: string
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Delete a mail server
      tags:
        - Mail
    get:
      description: For a tenant admin.
      operationId: getMailServer
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: id
          required: true
          schema:
            type: string
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/MailServer"
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Read a mail server
      tags:
        - Mail
    put:
      description: For a tenant admin.
      operationId: updateMailServer
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: id
          required: true
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/MailServerChange"
        required: true
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Change the fields sent; a new host or user name drops the password
      tags:
        - Mail
  /api/v1/tenant/{tenantId}/email/servers/{id}/test:
    post:
      description: For a tenant admin.
      operationId: testMailServer
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: id
          required: true
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/MailTest"
        required: true
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/MailTestResult"
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Send a test mail now, and tell the server's answer
      tags:
        - Mail
  /api/v1/tenant/{tenantId}/email/templates:
    get:
      description: For a tenant admin.
      operationId: listMailTemplates
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - description: Counts from 0. Far into a list, the cursor is faster
          in: query
          name: page
          schema:
            minimum: 0
            type: integer
        - description: Items on a page; 10 unless given
          in: query
          name: size
          schema:
            maximum: 1000
            minimum: 1
            type: integer
        - description: From the Link header of the page before
          in: query
          name: cursor
          schema:
            type: string
        - description: A substring, in any letter case
          in: query
          name: q
          schema:
            type: string
      responses:
        "200":
          content:
            application/json:
              schema:
                items:
                  $ref: "#/components/schemas/MailTemplate"
                type: array
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: List the template in force for each type
      tags:
        - Mail
    post:
      description: For a tenant admin.
      operationId: createMailTemplate
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/NewMailTemplate"
        required: true
      responses:
        "201":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/MailTemplate"
          description: Created
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Save a template for the type that it names
      tags:
        - Mail
  /api/v1/tenant/{tenantId}/email/templates/{name}:
    delete:
      description: For a tenant admin.
      operationId: resetMailTemplate
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: name
          required: true
          schema:
            type: string
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Go back to the default template
      tags:
        - Mail
    get:
      description: For a tenant admin.
      operationId: getMailTemplate
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: name
          required: true
          schema:
            type: string
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/MailTemplate"
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Read the template in force for a type
      tags:
        - Mail
    put:
      description: For a tenant admin.
      operationId: updateMailTemplate
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: name
          required: true
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/MailTemplateChange"
        required: true
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Change the fields sent
      tags:
        - Mail
  /api/v1/tenant/{tenantId}/email/templates/{name}/preview:
    post:
      description: For a tenant admin.
      operationId: previewMailTemplate
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: name
          required: true
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/MailTemplateChange"
        required: true
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/MailPreview"
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Render a template with sample data, without saving it
      tags:
        - Mail
  /api/v1/tenant/{tenantId}/email/types:
    get:
      description: For a tenant admin.
      operationId: listMailTypes
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - description: Counts from 0. Far into a list, the cursor is faster
          in: query
          name: page
          schema:
            minimum: 0
            type: integer
        - description: Items on a page; 10 unless given
          in: query
          name: size
          schema:
            maximum: 1000
            minimum: 1
            type: integer
        - description: From the Link header of the page before
          in: query
          name: cursor
          schema:
            type: string
        - description: A substring, in any letter case
          in: query
          name: q
          schema:
            type: string
      responses:
        "200":
          content:
            application/json:
              schema:
                items:
                  $ref: "#/components/schemas/MailType"
                type: array
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: List the built-in and custom types
      tags:
        - Mail
    post:
      description: For a tenant admin.
      operationId: createMailType
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/NewMailType"
        required: true
      responses:
        "201":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/MailType"
          description: Created
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Define a custom type
      tags:
        - Mail
  /api/v1/tenant/{tenantId}/email/types/{name}:
    delete:
      description: For a tenant admin.
      operationId: deleteMailType
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: name
          required: true
          schema:
            type: string
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Delete a custom type with its template
      tags:
        - Mail
    get:
      description: For a tenant admin.
      operationId: getMailType
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: name
          required: true
          schema:
            type: string
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/MailType"
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Read a type
      tags:
        - Mail
    put:
      description: For a tenant admin.
      operationId: updateMailType
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: name
          required: true
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/MailTypeChange"
        required: true
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Change the fields sent
      tags:
        - Mail
  /api/v1/tenant/{tenantId}/export:
    get:
      description: For a holder of accounts:read.
      operationId: exportAccounts
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - description: csv unless given
          in: query
          name: format
          schema:
            enum:
              - csv
              - jsonl
            type: string
        - description: Include the password hashes; for tenant admins
          in: query
          name: withHashes
          schema:
            type: boolean
      responses:
        "200":
          content:
            application/jsonl:
              schema:
                contentMediaType: application/octet-stream
                format: binary
                type: string
            text/csv:
              schema:
                contentMediaType: application/octet-stream
                format: binary
                type: string
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Download the accounts
      tags:
        - Import and export
  /api/v1/tenant/{tenantId}/imports:
    post:
      description: For a holder of accounts:manage.
      operationId: uploadImport
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - description: Change the accounts that exist, instead of skipping them
          in: query
          name: update
          schema:
            type: boolean
        - description: For dates such as 03/04/2024
          in: query
          name: dateOrder
          schema:
            enum:
              - dmy
              - mdy
            type: string
        - description: Firebase's hash_config block. It is a secret, so better sent as a field of the form
          in: query
          name: firebaseHashConfig
          schema:
            type: string
      requestBody:
        content:
          application/octet-stream:
            schema:
              contentMediaType: application/octet-stream
              format: binary
              type: string
          multipart/form-data:
            schema:
              properties:
                file:
                  items:
                    contentMediaType: application/octet-stream
                    format: binary
                    type: string
                  type: array
              type: object
        required: true
      responses:
        "201":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Import"
          description: Created
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Upload files, and get a dry run of their import
      tags:
        - Import and export
  /api/v1/tenant/{tenantId}/imports/{id}:
    delete:
      description: For a holder of accounts:manage.
      operationId: deleteImport
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: id
          required: true
          schema:
            type: string
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Discard an upload, stopping its import
      tags:
        - Import and export
    get:
      description: For a holder of accounts:manage.
      operationId: getImport
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: id
          required: true
          schema:
            type: string
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Import"
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Read the progress and report of one's own upload
      tags:
        - Import and export
  /api/v1/tenant/{tenantId}/imports/{id}/failures:
    get:
      description: For a holder of accounts:manage.
      operationId: getImportFailures
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: id
          required: true
          schema:
            type: string
      responses:
        "200":
          content:
            application/jsonl:
              schema:
                contentMediaType: application/octet-stream
                format: binary
                type: string
            text/csv:
              schema:
                contentMediaType: application/octet-stream
                format: binary
                type: string
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Download the failed rows
      tags:
        - Import and export
  /api/v1/tenant/{tenantId}/imports/{id}/run:
    post:
      description: For a holder of accounts:manage.
      operationId: runImport
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: id
          required: true
          schema:
            type: string
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Import"
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Import an upload; read it again until it is done
      tags:
        - Import and export
  /api/v1/tenant/{tenantId}/invitations:
    post:
      description: For a holder of accounts:manage.
      operationId: invite
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/Invitation"
        required: true
      responses:
        "201":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Account"
          description: Created
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Create an account, and mail its owner a link to choose a password
      tags:
        - Accounts
  /api/v1/tenant/{tenantId}/me:
    get:
      description: For any account.
      operationId: getMe
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Me"
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Read the caller's account and effective permissions
      tags:
        - Accounts
  /api/v1/tenant/{tenantId}/oauth:
    get:
      description: For a tenant admin.
      operationId: listOAuthConfigs
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - description: Counts from 0. Far into a list, the cursor is faster
          in: query
          name: page
          schema:
            minimum: 0
            type: integer
        - description: Items on a page; 10 unless given
          in: query
          name: size
          schema:
            maximum: 1000
            minimum: 1
            type: integer
        - description: From the Link header of the page before
          in: query
          name: cursor
          schema:
            type: string
        - description: A substring, in any letter case
          in: query
          name: q
          schema:
            type: string
      responses:
        "200":
          content:
            application/json:
              schema:
                items:
                  $ref: "#/components/schemas/OauthConfig"
                type: array
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: List OAuth configs
      tags:
        - OAuth configs
    post:
      description: For a tenant admin.
      operationId: createOAuthConfig
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/NewOAuthConfig"
        required: true
      responses:
        "201":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/OauthConfig"
          description: Created
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Offer an outside provider
      tags:
        - OAuth configs
  /api/v1/tenant/{tenantId}/oauth/{id}:
    delete:
      description: For a tenant admin.
      operationId: deleteOAuthConfig
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: id
          required: true
          schema:
            type: string
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Delete an OAuth config; accounts keep their links
      tags:
        - OAuth configs
    get:
      description: For a tenant admin.
      operationId: getOAuthConfig
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: id
          required: true
          schema:
            type: string
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/OauthConfig"
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Read an OAuth config
      tags:
        - OAuth configs
    patch:
      description: For a tenant admin.
      operationId: updateOAuthConfig
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: id
          required: true
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/OauthConfigChange"
        required: true
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Change the fields sent
      tags:
        - OAuth configs
    put:
      description: For a tenant admin.
      operationId: updateOAuthConfigByPut
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: id
          required: true
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/OauthConfigChange"
        required: true
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Change the fields sent
      tags:
        - OAuth configs
  /api/v1/tenant/{tenantId}/rbac/permissions:
    get:
      description: For a holder of rbac:read.
      operationId: listPermissions
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - description: Counts from 0. Far into a list, the cursor is faster
          in: query
          name: page
          schema:
            minimum: 0
            type: integer
        - description: Items on a page; 10 unless given
          in: query
          name: size
          schema:
            maximum: 1000
            minimum: 1
            type: integer
        - description: From the Link header of the page before
          in: query
          name: cursor
          schema:
            type: string
        - description: A substring, in any letter case
          in: query
          name: q
          schema:
            type: string
      responses:
        "200":
          content:
            application/json:
              schema:
                items:
                  $ref: "#/components/schemas/Permission"
                type: array
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: List permissions
      tags:
        - Permissions
    post:
      description: For a holder of rbac:manage.
      operationId: createPermission
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/NewPermission"
        required: true
      responses:
        "201":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Permission"
          description: Created
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Define a permission
      tags:
        - Permissions
  /api/v1/tenant/{tenantId}/rbac/permissions/exists/{key}:
    get:
      description: For a holder of rbac:read.
      operationId: permissionExists
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: key
          required: true
          schema:
            type: string
      responses:
        "200":
          content:
            application/json:
              schema:
                type: boolean
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Tell whether a permission is defined
      tags:
        - Permissions
  /api/v1/tenant/{tenantId}/rbac/permissions/{key}:
    delete:
      description: For a holder of rbac:manage.
      operationId: deletePermission
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: key
          required: true
          schema:
            type: string
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Delete a permission, and take it from every role and account
      tags:
        - Permissions
    get:
      description: For a holder of rbac:read.
      operationId: getPermission
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: key
          required: true
          schema:
            type: string
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Permission"
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Read a permission
      tags:
        - Permissions
  /api/v1/tenant/{tenantId}/rbac/permissions/{key}/holders:
    get:
      description: For a holder of accounts:read and rbac:read.
      operationId: listPermissionHolders
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: key
          required: true
          schema:
            type: string
        - description: Counts from 0. Far into a list, the cursor is faster
          in: query
          name: page
          schema:
            minimum: 0
            type: integer
        - description: Items on a page; 10 unless given
          in: query
          name: size
          schema:
            maximum: 1000
            minimum: 1
            type: integer
        - description: From the Link header of the page before
          in: query
          name: cursor
          schema:
            type: string
        - description: A substring, in any letter case
          in: query
          name: q
          schema:
            type: string
      responses:
        "200":
          content:
            application/json:
              schema:
                items:
                  $ref: "#/components/schemas/Bearer"
                type: array
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: List everyone who has a permission, and by which route
      tags:
        - Access
  /api/v1/tenant/{tenantId}/rbac/roles:
    get:
      description: For a holder of rbac:read.
      operationId: listRoles
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - description: Counts from 0. Far into a list, the cursor is faster
          in: query
          name: page
          schema:
            minimum: 0
            type: integer
        - description: Items on a page; 10 unless given
          in: query
          name: size
          schema:
            maximum: 1000
            minimum: 1
            type: integer
        - description: From the Link header of the page before
          in: query
          name: cursor
          schema:
            type: string
        - description: A substring, in any letter case
          in: query
          name: q
          schema:
            type: string
      responses:
        "200":
          content:
            application/json:
              schema:
                items:
                  $ref: "#/components/schemas/Role"
                type: array
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: List roles
      tags:
        - Roles
    post:
      description: For a holder of rbac:manage.
      operationId: createRole
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/NewRole"
        required: true
      responses:
        "201":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Role"
          description: Created
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Define a role
      tags:
        - Roles
  /api/v1/tenant/{tenantId}/rbac/roles/{name}:
    delete:
      description: For a holder of rbac:manage.
      operationId: deleteRole
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: name
          required: true
          schema:
            type: string
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Delete a role, and take it from every holder
      tags:
        - Roles
    get:
      description: For a holder of rbac:read.
      operationId: getRole
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: name
          required: true
          schema:
            type: string
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Role"
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Read a role
      tags:
        - Roles
    put:
      description: For a holder of rbac:manage.
      operationId: updateRole
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: name
          required: true
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/RoleChange"
        required: true
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Change a role's description
      tags:
        - Roles
  /api/v1/tenant/{tenantId}/rbac/roles/{name}/impact:
    get:
      description: For a holder of rbac:read.
      operationId: getRoleImpact
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: name
          required: true
          schema:
            type: string
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Impact"
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Tell how many people would lose what without a role
      tags:
        - Access
  /api/v1/tenant/{tenantId}/rbac/roles/{name}/permissions:
    put:
      description: For a holder of rbac:manage.
      operationId: addRolePermission
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: name
          required: true
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/RolePermission"
        required: true
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Add a permission to a role
      tags:
        - Roles
  /api/v1/tenant/{tenantId}/rbac/roles/{name}/permissions/{key}:
    delete:
      description: For a holder of rbac:manage.
      operationId: removeRolePermission
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: name
          required: true
          schema:
            type: string
        - in: path
          name: key
          required: true
          schema:
            type: string
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Take a permission from a role
      tags:
        - Roles
  /api/v1/tenant/{tenantId}/sessions:
    delete:
      description: For a tenant admin.
      operationId: endTenantSessions
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: End all of a tenant's sessions but the caller's
      tags:
        - Sessions
    get:
      description: For a holder of accounts:read.
      operationId: listSessions
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - description: Counts from 0. Far into a list, the cursor is faster
          in: query
          name: page
          schema:
            minimum: 0
            type: integer
        - description: Items on a page; 10 unless given
          in: query
          name: size
          schema:
            maximum: 1000
            minimum: 1
            type: integer
        - description: From the Link header of the page before
          in: query
          name: cursor
          schema:
            type: string
        - description: A substring, in any letter case
          in: query
          name: q
          schema:
            type: string
      responses:
        "200":
          content:
            application/json:
              schema:
                items:
                  $ref: "#/components/schemas/Session"
                type: array
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: List a tenant's live sessions
      tags:
        - Sessions
  /api/v1/tenant/{tenantId}/sessions/{sessionId}:
    delete:
      description: For a holder of accounts:manage.
      operationId: endSession
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: sessionId
          required: true
          schema:
            type: string
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: End a session
      tags:
        - Sessions
  /api/v1/tenant/{tenantId}/settings:
    get:
      description: For a tenant admin.
      operationId: listTenantSettings
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
      responses:
        "200":
          content:
            application/json:
              schema:
                items:
                  $ref: "#/components/schemas/Setting"
                type: array
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: List the settings that a tenant may override
      tags:
        - Settings
  /api/v1/tenant/{tenantId}/settings/{name}:
    delete:
      description: For a tenant admin.
      operationId: resetTenantSetting
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: name
          required: true
          schema:
            type: string
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Go back to the installation's value
      tags:
        - Settings
    get:
      description: For a tenant admin.
      operationId: getTenantSetting
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: name
          required: true
          schema:
            type: string
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Setting"
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Read a tenant's setting
      tags:
        - Settings
    put:
      description: For a tenant admin.
      operationId: updateTenantSetting
      parameters:
        - in: path
          name: tenantId
          required: true
          schema:
            type: string
        - in: path
          name: name
          required: true
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/SettingChange"
        required: true
      responses:
        "204":
          description: No Content
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      security:
        - bearer: []
      summary: Override a setting
      tags:
        - Settings
  /health:
    get:
      operationId: health
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Health"
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      summary: Tell that the process answers
      tags:
        - Server
  /ready:
    get:
      operationId: ready
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Health"
          description: OK
        default:
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
          description: A problem
      summary: Tell that the stores answer too
      tags:
        - Server
tags:
  - name: Sign-in
  - name: Tenants
  - name: Accounts
  - name: Grants
  - name: API keys
  - name: Roles
  - name: Permissions
  - name: Sessions
  - name: Activity
  - name: Settings
  - name: Server
  - name: Mail
  - name: Self-service
  - name: Second factors
  - name: Applications
  - name: OAuth configs
  - name: Import and export
  - name: Signing keys
  - name: Access
